// Make a search hit quote the page's own text, and open where its words are.
/* global Search, SphinxHighlight */

addEventListener("DOMContentLoaded", () => {
  if (typeof Search === "undefined") return;
  Search.htmlToText = (html, anchor) => {
    const article = new DOMParser().parseFromString(html, "text/html").querySelector("article");
    article.querySelectorAll(".headerlink, script, details, .way-to-run, .needs-python").forEach((part) => part.remove());
    const section = anchor ? article.querySelector(`[id="${anchor.slice(1)}"]`) : null;
    return (section?.closest("dl, section") ?? article).textContent.replaceAll(/\\[()[\]]/g, "");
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
