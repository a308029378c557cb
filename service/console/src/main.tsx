import "@fontsource-variable/inter/wght.css";
import "leaflet/dist/leaflet.css";
import "uplot/dist/uPlot.min.css";
import "./styles/theme.css";
import "./styles/base.css";
import "./styles/widgets.css";
import "./styles/frame.css";
import "./styles/map.css";
import "./styles/live.css";
import "./styles/timeline.css";
import "./styles/section.css";
import "./styles/pages.css";
import { render } from "preact";
import { App } from "./frame/App";
import { openSession } from "./state/session";
import { FONT } from "./widgets/paint";

openSession();
// A canvas keeps whichever font it was first painted in.
await document.fonts.load(`12px ${FONT}`).catch(() => []);
render(<App />, document.getElementById("console") as HTMLElement);
