/** Leaflet's part of the map: panning, zooming and the background tiles. */
import * as L from "leaflet";
import { useLayoutEffect, useMemo, useRef, useState } from "preact/hooks";
import { site } from "../state/session";
import { useSize } from "../widgets/useSize";
import type { Layout } from "./layout";
import type { Point } from "./lines";
import type { Viewport } from "./screen";

export interface Pointer {
  onClick: (point: Point) => void;
  onMenu: (point: Point) => void;
  onHover: (point: Point | undefined) => void;
}

const MARGINS = { paddingTopLeft: L.point(64, 70), paddingBottomRight: L.point(80, 76) };

function place([x, y]: Point): L.LatLng {
  return L.CRS.EPSG3857.pointToLatLng(L.point(x, y), 0);
}

export function useViewport(layout: Layout, pointer: Pointer) {
  const { ref, width, height } = useSize<HTMLDivElement>();
  const map = useRef<L.Map | null>(null);
  const [viewport, setViewport] = useState<Viewport | null>(null);
  const latest = useRef(pointer);
  latest.current = pointer;
  // Until the operator moves the map, it keeps the whole network in view as its room changes,
  // and comes back to that after a visit to one section.
  const stance = useRef<"home" | "visiting" | "moved">("home");

  const steer = useMemo(
    () => ({
      home() {
        const bounds = L.latLngBounds(layout.home.map(place));
        map.current?.fitBounds(bounds, { ...MARGINS, animate: false, maxZoom: 15 });
        stance.current = "home";
      },
      zoom: (by: number) => map.current?.setZoom(map.current.getZoom() + by),
      visit(at: Point, by: number) {
        const next = stance.current === "moved" ? "moved" : "visiting";
        map.current?.setView(place(at), map.current.getZoom() + by, { animate: false });
        stance.current = next;
      },
      endVisit() {
        if (stance.current === "visiting") this.home();
      },
    }),
    [layout],
  );

  useLayoutEffect(() => {
    const made = L.map(ref.current as HTMLElement, {
      zoomControl: false,
      attributionControl: false,
      zoomAnimation: false,
      trackResize: false,
      zoomSnap: 0,
      minZoom: 2,
      maxZoom: 19,
    });
    const point = (event: L.LeafletMouseEvent): Point => {
      const { x, y } = made.mouseEventToContainerPoint(event.originalEvent);
      return [x, y];
    };
    made.on({
      move() {
        const [origin, size] = [made.getPixelBounds().getTopLeft(), made.getSize()];
        const scale = 2 ** made.getZoom();
        setViewport({ scale, origin: [origin.x, origin.y], width: size.x, height: size.y });
      },
      movestart() {
        stance.current = "moved";
      },
      click: (event) => latest.current.onClick(point(event)),
      contextmenu: (event) => latest.current.onMenu(point(event)),
      mousemove: (event) => latest.current.onHover(point(event)),
      mouseout: () => latest.current.onHover(undefined),
    });
    const background = site.peek()?.background_map;
    if (layout.geographic && background) L.tileLayer(background.url, { maxZoom: 19 }).addTo(made);
    map.current = made;
    stance.current = "home";
    return () => void made.remove();
  }, [layout]);

  useLayoutEffect(() => {
    if (width === 0) return;
    map.current?.invalidateSize({ animate: false });
    if (stance.current === "home") steer.home();
  }, [layout, width, height]);

  return { ref, viewport, steer };
}
