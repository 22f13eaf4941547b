// Make a search hit quote the page's own text, and open where its words are.
/* global Search */

addEventListener("DOMContentLoaded", () => {
  if (typeof Search === "undefined") return;
  Search.htmlToText = (html, anchor) => {
    const article = new DOMParser().parseFromString(html, "text/html").querySelector("article");
    article.querySelectorAll(".headerlink, script, details, .way-to-run, .needs-python").forEach((part) => part.remove());
    const section = anchor ? article.querySelector(`[id="${anchor.slice(1)}"]`) : null;
    return (section?.closest("dl, section") ?? article).textContent.replaceAll(/\\[()[\]]/g, "");
  };
});

// By now Sphinx has highlighted the words, and the formulas above them are being set.
addEventListener("load", async () => {
  if (location.hash || document.getElementById("search-results")) return;
  await window.MathJax?.startup?.promise;
  const hits = [...document.querySelectorAll("article .highlighted")];
  (hits.find((hit) => !hit.closest("details")) ?? hits[0]?.closest("details"))?.scrollIntoView({ block: "center", behavior: "instant" });
});
