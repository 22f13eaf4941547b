// Make a search hit quote the page's own text, and open where its words are.
/* global Search, SphinxHighlight */

const SYMBOLS = {
  alpha: "α", beta: "β", gamma: "γ", delta: "δ", Delta: "Δ", epsilon: "ε", varepsilon: "ε", theta: "θ", lambda: "λ", mu: "μ",
  pi: "π", rho: "ρ", sigma: "σ", Sigma: "Σ", tau: "τ", phi: "φ", varphi: "φ", omega: "ω", ell: "ℓ", infty: "∞", sum: "Σ",
  times: "×", cdot: "·", pm: "±", le: "≤", leq: "≤", ge: "≥", geq: "≥", ne: "≠", neq: "≠", approx: "≈", sim: "∼",
  to: "→", dots: "…", ldots: "…", sqrt: "√", top: "ᵀ", circ: "°", in: "∈", cos: "cos", sin: "sin", tan: "tan", log: "log",
  min: "min", max: "max", det: "det",
};

/** A formula as plain text, which is all that an excerpt can show: \frac{k_1}{2} becomes k₁/2. */
function readable(tex) {
  if (tex.includes("\\begin")) return "…"; // a matrix
  const grouped = (part) => (/[ +-]/.test(part) ? `(${part})` : part);
  return tex
    .replaceAll(/\\[()[\]]|\\color\{[^}]*\}/g, "")
    .replaceAll(/\\[td]?frac\{([^{}]*)\}\{([^{}]*)\}/g, (_, above, below) => `${grouped(above)}/${grouped(below)}`)
    .replaceAll(/\\([a-zA-Z]+)/g, (_, name) => SYMBOLS[name] ?? "")
    .replaceAll(/_(\d)|_\{(\d+)\}/g, (_, one, many) => (one ?? many).replaceAll(/\d/g, (digit) => "₀₁₂₃₄₅₆₇₈₉"[digit]))
    .replaceAll("^2", "²")
    .replaceAll("^{-1}", "⁻¹")
    .replaceAll(/\\[,;! ]/g, " ")
    .replaceAll(/[\\{}]|\^(?=\{?[ᵀ°])/g, "");
}

addEventListener("DOMContentLoaded", () => {
  if (typeof Search === "undefined") return;
  Search.htmlToText = (html, anchor) => {
    const article = new DOMParser().parseFromString(html, "text/html").querySelector("article");
    article.querySelectorAll(".headerlink, script, details, .way-to-run, .needs-python").forEach((part) => part.remove());
    article.querySelectorAll("span.math").forEach((formula) => formula.replaceWith(readable(formula.textContent)));
    article.querySelectorAll("div.math").forEach((formula) => formula.replaceWith(" … "));
    const section = anchor ? article.querySelector(`[id="${anchor.slice(1)}"]`) : null;
    return (section?.closest("dl, section") ?? article).textContent;
  };
});

addEventListener("click", ({ target }) => {
  const link = target.closest?.("ul.search a");
  const words = link?.closest("dialog, .bd-search-container")?.querySelector("input[name=q]").value;
  if (words && !link.hash) link.search = new URLSearchParams({ highlight: words });
});

// Sphinx marks no words on a page that can itself search, and in this theme every page can.
addEventListener("load", async () => {
  if (!new URLSearchParams(location.search).has("highlight")) return;
  await window.MathJax?.startup?.promise;
  SphinxHighlight.highlightSearchWords();
  await new Promise((resolve) => setTimeout(resolve, 20)); // it does its work after 10 ms
  const hits = [...document.querySelectorAll("article .highlighted")].filter((hit) => hit.getClientRects().length);
  hits[0]?.scrollIntoView({ block: "center", behavior: "instant" });
});
