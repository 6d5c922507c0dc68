import assert from "node:assert/strict";
import { register } from "node:module";
import { test } from "node:test";

// The messages need a page to stand on.
const silent = "data:text/javascript,const no = () => {}; export { no as say, no as sayWaiting, no as unsay };";
const hook = `export const resolve = (name, context, next) => next(name === "./messages.mjs" ? "${silent}" : name);`;
register(`data:text/javascript,${encodeURIComponent(hook)}`);
globalThis.document = { getElementById: () => ({ text: '{"requests_pathname_prefix": "/"}' }) };
const { ask } = await import("../../assets/lab/asking.mjs");

const REQUEST = { held: { table: "rows" } };
const wait = (ticket) => ({ wait: { message: "", fraction: null, pause: 0, ticket } });

/** Asks a server that gives these answers in turn. Returns the last, and all that was sent. */
async function asked(...answers) {
  const sent = [];
  globalThis.XMLHttpRequest = class {
    open() {}
    abort() {}
    setRequestHeader() {}
    send(body) {
      sent.push(JSON.parse(body).inputs[0].value);
      const data = answers.shift();
      const responseText = data.text ?? JSON.stringify({ response: { "answer-lead": { data } } });
      Object.assign(this, { status: data.status ?? 200, responseText });
      setImmediate(() => this.onload());
    }
  };
  return [await ask("lead", REQUEST, new AbortController().signal), sent];
}

test("with a ticket the upload is not sent again, though other workers answer between", async () => {
  const [answer, sent] = await asked(wait("A"), { unknown: true }, wait("A"), { address: "done" });
  assert.deepEqual(answer, { address: "done" });
  assert.deepEqual(sent, [{ ...REQUEST, ticket: null }, ...Array(3).fill({ ticket: "A" })]);
});

test("when no worker knows the ticket, the whole request goes again", async () => {
  const [, sent] = await asked(wait("A"), ...Array(12).fill({ unknown: true }), { address: "done" });
  assert.deepEqual(sent.at(-1), sent[0]);
});

test("a wait with no ticket repeats the request", async () => {
  const [, sent] = await asked(wait(null), {});
  assert.deepEqual(sent[1], sent[0]);
});

test("a refusal is shown in the server's words, and a proxy's page is not", async () => {
  const [own] = await asked({ status: 413, text: "Too many rows.\n" });
  const [proxy] = await asked({ status: 413, text: "<html>" });
  assert.equal(own.error.message, "Too many rows.");
  assert.match(proxy.error.message, /it is too large/);
});
