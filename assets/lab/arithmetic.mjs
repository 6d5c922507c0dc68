// Runs a model's graph, as components/display/preview.py sends it. The operations are those of models/compiler/graph.py.
const OPERATIONS = {
  add: (a, b) => a + b,
  subtract: (a, b) => a - b,
  multiply: (a, b) => (a === 0 || b === 0 ? 0 : a * b),
  divide: (a, b) => a / b,
  power: Math.pow,
  negate: (a) => -a,
  exp: Math.exp,
  ln: Math.log,
  abs: Math.abs,
  min: (a, b) => Math.min(a, b),
  max: (a, b) => Math.max(a, b),
  expm1: Math.expm1,
  log1p: Math.log1p,
  density: (a) => (a >= 0 ? a : Number.NaN),
  zero_below: (a, least) => (a < least ? 0 : a),
  // Those of models/compiler/logarithms.py.
  less: (a, b) => a < b,
  equal: (a, b) => a === b,
  and: (a, b) => a && b,
  or: (a, b) => a || b,
  pick: (test, a, b) => (test ? a : b),
  floor: Math.floor,
  log1p_exp: (a, sign) => (sign < 0 && a > -Math.LN2 ? Math.log(-Math.expm1(a)) : Math.log1p(sign * Math.exp(a))),
};
const SCALING = new Set(["multiply", "divide", "power", "exp", "expm1"]); // these can overflow or underflow
const ORDINARY = 1e150; // beyond this and its inverse the server goes over to logarithms

const sized = (value) => value !== 0 && Number.isFinite(value);

/** From inputs to a graph's results, and whether any operation on the way left the range of a float. */
function evaluator({ nodes, results }) {
  const found = new Float64Array(nodes.length);
  const steps = nodes.map(([name, a, b = a, c = a]) => [OPERATIONS[name], SCALING.has(name), name, a, b, c]);
  return (inputs) => {
    let lost = false;
    steps.forEach(([operation, scales, name, a, b, c], at) => {
      if (operation) found[at] = operation(found[a], found[b], found[c]);
      else found[at] = name === "number" ? Number(a) : inputs[name][a];
      lost ||= scales && !sized(found[at]) && sized(found[a]) && sized(found[b]);
    });
    return [results.map((at) => found[at]), lost];
  };
}

/**
 * Each variable's densities, for the `values` of some paths. They end early where a density is
 * undefined or too large; and, without the `deep` graph, where plain arithmetic might lose it.
 */
export function run(model, values) {
  const { parameters, starts, generations, events, deep } = model;
  const parameter = parameters.map((path) => values[path] ?? 0);
  const columns = starts.map((path) => [values[path]]);
  const [inPlain, inLogarithms] = [evaluator(model), deep && evaluator(deep)];
  let [state, logs] = [columns.flat(), null];
  for (let time = 0; time < generations; time += 1) {
    const event = events?.[time];
    const [plain, lost] = logs ? [null, true] : inPlain({ parameter, event, state });
    if (!lost && plain.every((each) => each === 0 || (each > 1 / ORDINARY && each < ORDINARY))) state = plain;
    else {
      logs = inLogarithms?.({ parameter, event, state: logs ?? state.map(Math.log) })[0];
      if (!logs?.every((each) => each <= deep.ceiling)) break;
      state = logs.map(Math.exp);
    }
    for (const [variable, density] of state.entries()) columns[variable].push(density);
  }
  return columns;
}
