import { Download } from "lucide-preact";
import { useMemo, useState } from "preact/hooks";
import { address } from "../api/client";
import type { BlackSpot, BlackSpots } from "../api/safety";
import { useAllPages } from "../api/useGet";
import { percent, twoDigits, whole } from "../format/numbers";
import { dateTime } from "../format/times";
import type { Pin } from "../map/pins";
import { network } from "../state/session";
import { Card } from "../widgets/Card";
import { Select } from "../widgets/controls";
import { Loaded } from "../widgets/Loaded";
import { PlaceLink } from "../widgets/Place";
import { type Column, Table } from "../widgets/Table";
import { ShadedMap } from "./ShadedMap";

const PINNED = 10;
const PINNED_WITHOUT_ROADS = 50;
const COSTS = [
  ["", "The site's costs"],
  ["oecd", "OECD costs"],
  ["flemish", "Flemish costs"],
] as const;

export function BlackSpotsPage() {
  const [costs, setCosts] = useState("");
  const answer = useAllPages<BlackSpots>("/blackspots", { costs });
  const ranking = answer.data;
  const values = useMemo(
    () => new Map(ranking?.items.map((spot) => [spot.site_id, spot.expected_cost])),
    [ranking],
  );
  const pins = ranking?.items
    .slice(0, network.value.sections.length > 0 ? PINNED : PINNED_WITHOUT_ROADS)
    .map((spot): Pin => {
      const index = network.value.index(spot.site_id);
      const place = index < 0 ? { lat: spot.lat, lon: spot.lon } : { spot: { index, share: 0.5 } };
      return { key: spot.site_id, content: <span>{spot.rank}</span>, ...place };
    });
  return (
    <div class="page even">
      <Card
        title="Where accidents cost most"
        about={ranking && `Expected cost ${ranking.per}, by ${ranking.costs} costs`}
        class="mapped"
        tools={<Select label="Costs" value={costs} options={COSTS} onChange={setCosts} />}
      >
        <ShadedMap
          title="Expected cost"
          values={values}
          describe={(cost) => `Expected cost ${twoDigits(cost)}`}
          pins={pins}
        />
      </Card>
      <Card
        title="Ranking"
        about={ranking && `${whole(ranking.sites)} sites, ranked ${dateTime(ranking.computed)}`}
        tools={
          ranking && (
            <a class="button" href={address("/blackspots", { costs, format: "csv" }).href} download>
              <Download size={15} /> CSV
            </a>
          )
        }
      >
        <Loaded answer={answer}>
          {(data) => (
            <>
              {data.findings[0] && <p>{data.findings[0]}</p>}
              {data.warnings.map((warning) => (
                <p key={warning} class="warning">
                  {warning}
                </p>
              ))}
              <Table label="Black spots" rows={data.items} columns={columns(data)} empty="None." />
            </>
          )}
        </Loaded>
      </Card>
    </div>
  );
}

function columns({ sites, top, level }: BlackSpots): Column<BlackSpot>[] {
  return [
    { title: "Rank", show: (spot) => spot.rank },
    { title: "Site", show: (spot) => <PlaceLink id={spot.site_id} /> },
    { title: "Accidents", numeric: true, show: (spot) => whole(spot.accidents) },
    { title: "Cost", numeric: true, show: (spot) => twoDigits(spot.expected_cost) },
    {
      title: `Rank, ${percent(level)} interval`,
      show: (spot) => <RankInterval spot={spot} sites={sites} />,
    },
    {
      title: `In worst ${top}`,
      numeric: true,
      show: (spot) => percent(Math.round(100 * spot.p_top) / 100),
    },
  ];
}

/** On a square-root axis, since the first ranks are the ones that matter. */
function RankInterval({ spot, sites }: { spot: BlackSpot; sites: number }) {
  const at = (rank: number) => (100 * (Math.sqrt(rank) - 1)) / (Math.sqrt(sites) - 1 || 1);
  const [left, right] = [at(spot.rank_lower), at(spot.rank_upper)];
  return (
    <span class="interval">
      <span class="track">
        <i style={{ left: `${left}%`, width: `${right - left}%` }} />
        <b style={{ left: `${at(spot.mean_rank)}%` }} />
      </span>
      <span class="soft">
        {spot.rank_lower}–{spot.rank_upper}
      </span>
    </span>
  );
}
