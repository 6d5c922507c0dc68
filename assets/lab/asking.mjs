// One question to the server, however many requests it takes.
import { say, sayWaiting, unsay } from "./messages.mjs";
import { call } from "./transport.mjs";

function onSent(share) {
  if (share < 1) sayWaiting("upload", `Sending your file: ${Math.floor(100 * share)}%`, share);
  else sayWaiting("upload", "Reading your file…");
}

const onFailure = () => say("offline", "The server is not answering. Your settings are kept; trying again…");

/** The answer to `request`, once the server has more to say than "not yet". */
export async function ask(callback, request, signal) {
  const kind = `wait-${callback}-${request.view}`;
  const quiet = () => unsay(kind);
  signal.addEventListener("abort", quiet);
  for (;;) {
    const answer = await call(callback, request, { signal, onSent, onFailure });
    unsay("offline");
    unsay("upload");
    if (!answer.wait || answer.address !== undefined) {
      quiet();
      return answer;
    }
    sayWaiting(kind, answer.wait.message, answer.wait.fraction);
    await new Promise((resume) => setTimeout(resume, 1000 * answer.wait.pause));
  }
}
