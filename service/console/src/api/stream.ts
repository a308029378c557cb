/** The service's stream, kept open: it is watched for silence, and resumed by event number. */
import type { Alarm, AlarmEvent } from "./alarms";
import { address } from "./client";
import type { LivePredictions } from "./predictions";

export type Message =
  | {
      type: "snapshot";
      now: string;
      last_event: number;
      alarms: Alarm[];
      predictions: LivePredictions | null;
    }
  | ({ type: "predictions" } & LivePredictions)
  | ({ type: "alarm" } & AlarmEvent)
  | { type: "heartbeat"; now: string };

export interface Listener {
  onMessage: (message: Message) => void;
  onLost: () => void;
  /** Settles once the service answers again, and tells whether the stream may be opened. */
  mayResume: () => Promise<boolean>;
}

/** Heartbeats come every 5 s. A cut cable closes no socket, so silence is all that shows it. */
const SILENCE_MS = 12_000;
const RETRY_MS = 1500;

/** Follows the stream until the function that it returns is called. */
export function followStream(listener: Listener): () => void {
  let after: number | null = null;
  let socket: WebSocket | undefined;
  let timer: number | undefined;
  let stopped = false;

  const later = (action: () => void, delayMs: number) => {
    clearTimeout(timer);
    timer = setTimeout(action, delayMs);
  };
  const hangUp = () => {
    if (socket) Object.assign(socket, { onmessage: null, onclose: null }).close();
    socket = undefined;
  };
  const resume = async () => {
    const ready = await listener.mayResume();
    if (stopped) return;
    if (ready) open();
    else later(resume, RETRY_MS);
  };
  const lose = () => {
    hangUp();
    listener.onLost();
    later(resume, RETRY_MS);
  };
  const receive = ({ data }: MessageEvent<string>) => {
    const message: Message = JSON.parse(data);
    if (message.type === "snapshot") after = message.last_event;
    if (message.type === "alarm") after = message.number;
    later(lose, SILENCE_MS);
    listener.onMessage(message);
  };
  const open = () => {
    const url = address("/stream", { after });
    url.protocol = url.protocol.replace("http", "ws");
    socket = Object.assign(new WebSocket(url), { onmessage: receive, onclose: lose });
    later(lose, SILENCE_MS);
  };

  open();
  return () => {
    stopped = true;
    clearTimeout(timer);
    hangUp();
  };
}
