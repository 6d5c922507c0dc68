import assert from "node:assert/strict";
import { test } from "node:test";
import { including, nearestPlace, placeOf, valueAt, written } from "../../assets/lab/scale.mjs";

const LOG = { min: -2, max: 2, step: 0.01, log: true };
const LINEAR = { min: 1.02, max: 4, step: 0.05 };

test("a value keeps three figures on its way to the track and back", () => {
  for (const value of [0.01, 0.3, 1, 47.5, 100]) assert.equal(valueAt(LOG, placeOf(LOG, value)), value);
});

test("an empty value stands at the top, and 0 at the foot of a log track", () => {
  assert.deepEqual([placeOf(LOG, null), placeOf(LOG, 0)], [2, -2]);
  assert.equal(valueAt({ ...LOG, zero: true }, -2), 0);
});

test("a typed value beyond the track lengthens it", () => {
  assert.deepEqual(including(LINEAR, 9), { ...LINEAR, max: 9 });
  assert.deepEqual(including(LINEAR, 2), LINEAR);
});

test("the thumb stands on whole steps, or at an end", () => {
  assert.deepEqual(
    [0, 1.03, 1.16, 9].map((place) => nearestPlace(LINEAR, place)),
    [1.02, 1.02, 1.15, 4],
  );
});

test("a box shows numbers briefly", () => {
  assert.deepEqual([0.1 + 0.2, 3e-5, 2e9, 1234567, null].map(written), ["0.3", "3e-5", "2e9", "1234567", ""]);
});
