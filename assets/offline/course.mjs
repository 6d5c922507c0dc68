// The run at the page's present values, under its schedule and without.
import { run } from "../lab/arithmetic.mjs";
import { config } from "../lab/page.mjs";

/** Each generation's effects, as `Schedule.rows` gives them in models/scenarios/schedule.py. */
function effects(events, values, generations) {
  const rows = Array.from({ length: generations }, () => [...config.schedule.idle]);
  for (const { times, amounts } of events) {
    for (const row of times.filter((time) => time < generations).map((time) => rows[time])) {
      for (const { kind, path, columns } of amounts) {
        for (const at of columns) row[at] = kind === "kill" ? row[at] * (1 - values[path]) : row[at] + values[path];
      }
    }
  }
  return rows;
}

export function course(values, generations) {
  const under = (events) => run({ ...config.model, generations, events: effects(events, values, generations) }, values);
  const { events } = config.schedule;
  return { columns: under(events), unscheduled: events.length ? under([])[0] : [] };
}
