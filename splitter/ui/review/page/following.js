// Sends an action, and follows it while it goes on behind the page.

import { get, pause, post } from "./shared.js";

const POLL_SECONDS = 0.3;
const PATIENT_TRIES = 30;
const newId = () => crypto.getRandomValues(new Uint32Array(3)).join("-");

// A proxy may give up, or splitter be restarted. An action keeps its id, so asking again does no harm.
async function patiently(ask, tries) {
  for (let left = tries; ; left -= 1) {
    try {
      return await ask();
    } catch (error) {
      if (!error.isUnanswered || left <= 1) throw error;
      await pause(1);
    }
  }
}

// `place` is the show's address.
export async function begin(place, action, body) {
  const id = newId();
  return (await patiently(() => post(`${place}${action}?row=1`, { ...body, id }), 3)).saving;
}

// Resolves to the saving once `step` is true of it. `onChange` hears of each state before that.
export async function reach(place, saving, step, onChange) {
  let now = saving;
  while (!now[step] && !now.error) {
    onChange(now);
    await pause(POLL_SECONDS);
    // splitter forgets an action only once it has ended.
    now = (await patiently(() => get(`${place}state?saving=${saving.id}`), PATIENT_TRIES)).saving ?? { ...now, [step]: true };
  }
  if (now.error) throw new Error(now.error);
  return now;
}

export const progressOf = ({ stage, fraction }) => (
  `${stage[0].toUpperCase()}${stage.slice(1)}…${fraction ? ` ${Math.round(100 * fraction)}%` : ""}`);
