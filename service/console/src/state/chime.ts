/** The optional sound: for each alarm that asks for an answer, and for a lost connection. */
import { computed, effect, signal } from "@preact/signals";
import { unanswered } from "./alarms";
import { current } from "./live";
import { sound } from "./preferences";
import { lockedOut, site } from "./session";

const REMIND_MS = 30_000;
const NOTE_S = 0.22;
const RISING_HZ = [660, 880];
const FALLING_HZ = [440, 330, 220];

let audio: AudioContext | undefined;

/** Browsers keep a page silent until someone has touched it. */
export const touched = signal(false);
for (const gesture of ["click", "keydown"]) {
  addEventListener(gesture, () => {
    touched.value = true;
  });
}

function play(notesHz: number[]): void {
  audio ??= new AudioContext();
  for (const [place, frequency] of notesHz.entries()) {
    const start = audio.currentTime + place * NOTE_S;
    const [tone, volume] = [new OscillatorNode(audio, { frequency }), new GainNode(audio)];
    volume.gain.setValueAtTime(0.25, start).exponentialRampToValueAtTime(0.001, start + 2 * NOTE_S);
    tone.connect(volume).connect(audio.destination);
    tone.start(start);
    tone.stop(start + 2 * NOTE_S);
  }
}

const watching = computed(() => site.value !== null || lockedOut.value);
const audible = computed(() => sound.value === "on" && touched.value && watching.value);
const blind = computed(() => !current.value || lockedOut.value);
let heard = new Set<number>();

effect(() => {
  const asking = unanswered.value.map((alarm) => alarm.id);
  if (audible.value && asking.some((id) => !heard.has(id))) play(RISING_HZ);
  heard = new Set(audible.value ? asking : []);
});

effect(() => {
  if (audible.value && blind.value) play(FALLING_HZ);
});

setInterval(() => {
  if (!audible.value) return;
  if (blind.value) play(FALLING_HZ);
  else if (unanswered.value.length > 0) play(RISING_HZ);
}, REMIND_MS);
