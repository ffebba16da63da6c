// The game only looks things up: every chance and rival's move is in GAMES, from pooltest.lesson.
"use strict";
(() => {
  const byId = (id) => document.getElementById(id);
  const make = (tag, text = "", className = "") =>
    Object.assign(document.createElement(tag), { textContent: text, className });
  const isPositive = (pool, truth) => pool.some((person) => !((truth.bits >> person) & 1));
  const percent = (chance) =>
    chance > 0 && chance < 0.005 ? "<1%" : chance < 1 && chance >= 0.995 ? ">99%" : `${Math.round(100 * chance)}%`;
  let game, truth, tests;

  const named = (pool, between) => pool.map((person) => game.names[person]).join(between);
  const boxes = () => [...byId("people").querySelectorAll("input")];
  const cleared = () => new Set(tests.flatMap(([pool, positive]) => (positive ? [] : pool)));
  const welfare = () => [...cleared()].reduce((sum, person) => sum + game.utility[person], 0);

  function start() {
    game = GAMES[byId("class").selectedIndex];
    let luck = Math.random();
    truth = game.truths.find((one) => (luck -= one.chance) < 0) || game.truths.at(-1);
    tests = [];
    byId("rules").textContent = `Pick up to ${game.max_pool} people`;
    byId("people").replaceChildren(
      ...game.names.map((name, person) => {
        const row = make("label", "", "person");
        const bar = Object.assign(make("progress"), { max: 1 });
        bar.setAttribute("aria-hidden", "true");
        row.append(
          Object.assign(make("input"), { type: "checkbox" }),
          make("span", `${name}, utility ${game.utility[person]}`),
          bar,
          make("span", "", "chance"),
        );
        return row;
      }),
    );
    show("");
  }

  function show(news) {
    const fitting = game.truths.filter((one) =>
      tests.every(([pool, positive]) => isPositive(pool, one) === positive),
    );
    const chances = game.chances[fitting.map((one) => one.bits).join(",")];
    const left = game.budget - tests.length;
    [...byId("people").children].forEach((row, person) => {
      row.querySelector("progress").value = chances[person];
      row.querySelector(".chance").textContent = cleared().has(person)
        ? "cleared"
        : `${percent(chances[person])} healthy`;
      Object.assign(row.querySelector("input"), { checked: false, disabled: !left });
    });
    byId("log").replaceChildren(
      ...tests.map(([pool, positive]) => make("li", `${named(pool, " + ")}: ${positive ? "positive" : "negative"}`)),
    );
    const infected = game.names.filter((_, person) => isPositive([person], truth));
    const standing = left ? `Tests left: ${left}.` : `Infected: ${infected.join(", ") || "nobody"}.`;
    byId("status").textContent = `${news} Your welfare: ${welfare()}. ${standing}`.trim();
    byId("test").disabled = !left;
    byId("scores").hidden = left > 0;
    if (!left) finish();
  }

  function finish() {
    const plays = { You: { tests, welfare: welfare() }, ...truth.plays };
    byId("scores").tBodies[0].replaceChildren(
      ...Object.entries(plays).map(([player, play]) => {
        const row = make("tr");
        const moves = play.tests.map(([pool, positive]) => named(pool, "") + (positive ? "+" : "−"));
        const cells = [moves.join(" "), play.welfare, game.expected[player]?.toFixed(2) ?? ""];
        row.append(make("th", player), ...cells.map((cell) => make("td", cell)));
        return row;
      }),
    );
    byId("again").focus();
  }

  byId("game").addEventListener("submit", (event) => {
    event.preventDefault();
    const pool = boxes().flatMap((box, person) => (box.checked ? [person] : []));
    if (pool.length < 1 || pool.length > game.max_pool) {
      byId("status").textContent = `A pool holds from 1 to ${game.max_pool} people.`;
    } else if (tests.length < game.budget) {
      tests.push([pool, isPositive(pool, truth)]);
      show(isPositive(pool, truth) ? "Positive: nobody is cleared." : "Negative: all are cleared.");
    }
  });
  byId("again").addEventListener("click", () => {
    start();
    boxes()[0].focus();
  });
  byId("class").append(...GAMES.map((one) => make("option", one.title)));
  byId("class").addEventListener("change", start);
  start();
})();
