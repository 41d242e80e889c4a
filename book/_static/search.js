// The search page: the glossary's terms and the papers' tables and figures come first, and
// snippets are plain words.
(() => {
  const SHORT = { fig: "figure", tab: "table", tables: "table", figures: "figure" };
  const words = (text) =>
    (text.toLowerCase().replace(/['’]s\b/g, "").match(/\p{L}+|\d+/gu) ?? [])
      .filter((word) => !["and", "et", "al", "of", "the", "in"].includes(word))
      .map((word) => SHORT[word] ?? word);

  const list = (url, text) => {
    const link = Object.assign(document.createElement("a"), { href: url, textContent: text });
    Search.output.appendChild(document.createElement("li")).append(link);
  };
  // Plurals, hyphens and American spellings make no difference to a term.
  const stems = (text) => words(text).map((x) => x.replace(/s$/, "").replace("iz", "is"));

  const listTerms = (text) => {
    const asked = stems(text);
    const isExact = (name) => stems(name).join("") === asked.join("");
    const isPart = (name) => asked.every((word) => stems(name).includes(word));
    const found = [isExact, isPart].flatMap((test) => GLOSSARY.filter((x) => x.names.some(test)));
    if (asked.length) [...new Set(found)].slice(0, 3).forEach((x) => list(x.url, x.title));
  };

  // A section whose heading has the words comes before the pages that merely hold them.
  Scorer.score = ([, , anchor, description, score]) => score + (anchor && !description ? 20 : 0);

  const query = Search.query;
  Search.query = (text) => {
    const asked = words(text);
    listTerms(text);
    const terms = Search.output.children.length;
    for (const place of PAPER_PLACES) {
      const own = words(place.title), known = [...own, ...words(place.paper)];
      const isNamed = asked.length > 1 && asked.some((word) => own.includes(word));
      if (!isNamed || !asked.every((word) => known.includes(word))) continue;
      list(place.url, `${place.paper}, ${place.title}`);
    }
    const namesAPlace = Search.output.children.length > terms;
    // Sphinx would find an author such as Lo inside other words.
    const authors = new Set(PAPER_PLACES.flatMap((place) => words(place.paper)));
    query(namesAPlace ? asked.filter((x) => !authors.has(x)).join(" ") : text);
  };

  const SYMBOLS = {
    alpha: "α", beta: "β", delta: "δ", eta: "η", kappa: "κ", mu: "μ", pi: "π", psi: "ψ", rho: "ρ",
    sigma: "σ", tau: "τ", ell: "ℓ", infty: "∞", times: "×", pm: "±", sqrt: "√", sum: "Σ",
    approx: "≈", le: "≤", ge: "≥", ln: "ln ", exp: "exp",
  };
  const plain = (tex) =>
    tex.replace(/\\t?frac\{([^{}]*)\}/g, "$1/")
      .replace(/\\([a-zA-Z]+|.)/g, (_, name) => SYMBOLS[name] ?? "")
      .replace(/\^2/g, "²").replace(/[{}_]/g, "");

  const htmlToText = Search.htmlToText;
  Search.htmlToText = (html, anchor) => {
    const page = new DOMParser().parseFromString(html, "text/html");
    const notProse = "pre, div.math, summary, .question, .notebook-links, .onlyprint, .bd-header-article, footer";
    page.querySelectorAll(notProse).forEach((part) => part.remove());
    page.querySelectorAll("span.math").forEach((part) => part.replaceWith(plain(part.textContent)));
    return htmlToText(page.documentElement.outerHTML, anchor);
  };
})();
