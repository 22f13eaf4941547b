"""What a long command needs: a `pool` of processes, `progress` on the `console`, and `stopping` cleanly on a signal."""
