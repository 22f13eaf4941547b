"""Only the notebooks of 0.1 import this: the expected values that they pass to `check`."""

COONS_MISS = 20.0  # notebook 01
FOURTH_POST = 900 / 7  # 02
ADDITIONS = [16_711_680, 524_288]  # 03
SMALLEST_FOLD = 40  # 04
LETTER_RATIO = 8.5 / 5.5  # 07
SHIFT_LD, SWAPPED_CER = 3.86, 0.857  # 09
FLATTERING_MEAN, V_INTERVAL = 0.688, [-0.131, 0.027]  # 10
HIGHEST_DPI, SPEED_UPS = 164.6, [1.143, 1.402]  # 11
CONDITIONS = [1, 2, 4]  # 12
