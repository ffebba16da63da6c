// People, tests and chances, by listing every way that the people could be infected.
//
// A `game` holds the people (names, utility, p_healthy) and the rules of levels.py.
// A group of people, such as a pool, is a number whose bit i stands for person i.
// A `state` is what some results show: the worlds that still fit them, and who is cleared.

export const only = (person) => 1 << person;
export const has = (group, person) => (group & only(person)) !== 0;
export const sum = (items, value) => items.reduce((total, item) => total + value(item), 0);

export function members(group) {
  const people = [];
  for (let person = 0; only(person) <= group; person++) {
    if (has(group, person)) people.push(person);
  }
  return people;
}

export const utilityOf = (game, group) => sum(members(group), (person) => game.utility[person]);
export const everyoneIn = (pools) => pools.reduce((group, pool) => group | pool, 0);
export const poolsOf = (state) => state.history.map((test) => test.pool);

/** The state before any test. A world says who is infected, and has its prior chance. */
export function start(game) {
  let worlds = [{ infected: 0, chance: 1 }];
  game.p_healthy.forEach((healthy, person) => {
    worlds = worlds.flatMap(({ infected, chance }) => [
      { infected, chance: chance * healthy },
      { infected: infected | only(person), chance: chance * (1 - healthy) },
    ]);
  });
  return { history: [], worlds: worlds.filter((world) => world.chance > 0), cleared: 0 };
}

/** What a test reads. 0 is negative; a yes-or-no test reads 1 for any infection. */
export function read(game, pool, infected) {
  if (game.counts) return members(pool & infected).length;
  return pool & infected ? 1 : 0;
}

const chanceOf = (worlds) => sum(worlds, (world) => world.chance);

/** The chance that everyone in a group is healthy. */
export function allHealthy(state, group) {
  const fitting = state.worlds.filter((world) => !(world.infected & group));
  return chanceOf(fitting) / chanceOf(state.worlds);
}

/** The state after one more result. */
export function after(game, state, pool, reading) {
  const history = [...state.history, { pool, reading }];
  const worlds = state.worlds.filter((world) => read(game, pool, world.infected) === reading);
  let cleared = reading === 0 ? state.cleared | pool : state.cleared;
  if (game.counts) {
    const tested = everyoneIn([...poolsOf(state), pool]);
    const suspects = everyoneIn(worlds.map((world) => world.infected));
    cleared = tested & ~suspects;
  }
  return { history, worlds, cleared };
}

/** Each reading that a pool can give, with its chance and the state that it leads to. */
export function outcomes(game, state, pool) {
  const highest = game.counts ? members(pool).length : 1;
  const total = chanceOf(state.worlds);
  const found = [];
  for (let reading = 0; reading <= highest; reading++) {
    const next = after(game, state, pool, reading);
    if (next.worlds.length) found.push({ reading, chance: chanceOf(next.worlds) / total, next });
  }
  return found;
}

/** The expected welfare once these pools are tested, whatever they read. */
export function welfareAfter(game, state, pools) {
  if (!pools.length) return utilityOf(game, state.cleared);
  const [first, ...rest] = pools;
  const results = outcomes(game, state, first);
  return sum(results, ({ chance, next }) => chance * welfareAfter(game, next, rest));
}

/** What a player has to go on. Without waiting, that is the pools `sent`, and none of their results. */
export function seen(game, state) {
  if (game.waits) return { known: state, sent: [] };
  return { known: start(game), sent: poolsOf(state) };
}

/** The expected welfare that one more pool adds, with no thought for later tests. */
export function worth(game, { known, sent }, pool) {
  return welfareAfter(game, known, [...sent, pool]) - welfareAfter(game, known, sent);
}
