// Runs a model's graph, as components/preview.py sends it. The operations are those of models/system/graph.py.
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
  min: Math.min,
  max: Math.max,
  expm1: Math.expm1,
  log1p: Math.log1p,
  density: (a) => (a >= 0 ? a : Number.NaN),
  zero_below: (a, least) => (a < least ? 0 : a),
};
const ORDINARY = 1e150; // beyond this and its inverse the server goes over to logarithms

/**
 * Each variable's densities, for the `values` of some paths. They end early where a density is
 * undefined, or where this arithmetic might lose it.
 */
export function run({ nodes, results, parameters, starts, generations, events }, values) {
  const inputs = { parameter: parameters.map((path) => values[path] ?? 0), state: starts.map((path) => values[path]) };
  const columns = inputs.state.map((start) => [start]);
  const found = new Float64Array(nodes.length);
  for (let time = 0; time < generations; time += 1) {
    inputs.event = events?.[time];
    let sound = true;
    nodes.forEach(([operation, a, b], at) => {
      if (operation === "number") found[at] = a ?? Number.NaN;
      else found[at] = inputs[operation]?.[a] ?? OPERATIONS[operation]?.(found[a], found[b]);
      if (operation === "exp" && found[at] === 0 && Number.isFinite(found[a])) sound = false;
    });
    inputs.state = results.map((at) => found[at]);
    if (!sound || !inputs.state.every((each) => each === 0 || (each > 1 / ORDINARY && each < ORDINARY))) break;
    for (const [variable, density] of inputs.state.entries()) columns[variable].push(density);
  }
  return columns;
}
