// Sphinx's weights for search results, with a lift for the very thing that was asked for.

// Words that are on nearly every page, each with the page or the name that is about it.
const HOMES = new Map([
  ["game", "game"],
  ["greedy", "pooltest.greedy_dynamic"],
  ["pooledtesting", "docs/own-agent"],
  ["pooledtesting-v0", "docs/own-agent"],
]);

// biome-ignore lint/correctness/noUnusedVariables: Sphinx's search reads it
var Scorer = {
  score: ([page, title, _anchor, _kind, score]) => {
    const query = new URLSearchParams(location.search).get("q").trim().toLowerCase();
    const name = title.toLowerCase();
    const isTheName = name === query || name === `pooltest.${query}`;
    const isAResult = page === "docs/results" && name.split(" > ").at(-1).startsWith(query);
    const isHome = [page, name].includes(HOMES.get(query));
    return score + (isTheName || isAResult ? 100 : 0) + (isHome ? 200 : 0);
  },
  objNameMatch: 11,
  objPartialMatch: 6,
  objPrio: { 0: 15, 1: 5, 2: -5 },
  objPrioDefault: 0,
  title: 15,
  partialTitle: 7,
  term: 5,
  partialTerm: 2,
};
