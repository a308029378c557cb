/** Every view of the console, by area. */
import type { FunctionComponent } from "preact";
import { LivePage } from "../live/LivePage";
import { BlackSpotsPage } from "../planning/BlackSpotsPage";
import { ExpectedPage } from "../planning/ExpectedPage";
import { ForecastPage } from "../planning/ForecastPage";
import { UnusualDaysPage } from "../planning/UnusualDaysPage";
import { AlarmLoadPage } from "../system/AlarmLoadPage";
import { FeedsPage } from "../system/FeedsPage";
import { ModelsPage } from "../system/ModelsPage";

export interface View {
  path: string;
  title: string;
  Page: FunctionComponent;
}

export interface Area {
  title: string;
  views: [View, ...View[]];
}

export const AREAS: [Area, ...Area[]] = [
  { title: "Live", views: [{ path: "live", title: "Live risk", Page: LivePage }] },
  {
    title: "Planning",
    views: [
      { path: "planning/expected", title: "Expected incidents", Page: ExpectedPage },
      { path: "planning/forecast", title: "Forecast", Page: ForecastPage },
      { path: "planning/unusual-days", title: "Unusual days", Page: UnusualDaysPage },
      { path: "planning/black-spots", title: "Black spots", Page: BlackSpotsPage },
    ],
  },
  {
    title: "System",
    views: [
      { path: "system/models", title: "Models", Page: ModelsPage },
      { path: "system/feeds", title: "Feeds and detectors", Page: FeedsPage },
      { path: "system/alarm-load", title: "Alarm load", Page: AlarmLoadPage },
    ],
  },
];

export function findView(path: string): { area: Area; view: View } {
  const area = AREAS.find((it) => it.views.some((view) => view.path === path)) ?? AREAS[0];
  return { area, view: area.views.find((view) => view.path === path) ?? area.views[0] };
}
