// For a dispatcher, across the room: where radios may not work, and nothing else.
import type { SiteSummary } from "@proto/watch_pb";
import { useMemo, useState } from "preact/hooks";

import { useNow } from "../../state/clock";
import { useDoubt, useFleet } from "../../state/fleet";
import { useSession } from "../../state/session";
import { Empty, useTitle } from "../../ui/layout";
import { Loading } from "../../ui/loaded";
import { Search } from "../../ui/search";
import { Icon, Notice } from "../../ui/tone";
import { findAddress } from "../../words/address";
import { byName } from "../../words/condition";
import { count, number, scopeOf } from "../../words/text";
import { clockTime, millis } from "../../words/time";
import { OpenHunts } from "./open_hunts";
import { isUnanswered, Siren } from "./siren";
import { showTile, Tile } from "./tile";

const MOST_TILES = 60;

const isInDoubt = (site: SiteSummary) => site.state === "live" && site.coverage !== "up";

function Clock() {
  return <span class="clock figure">{clockTime(useNow())}</span>;
}

/** Newest first, so that a tile stays under the pointer when it is acknowledged. */
function inBoardOrder(sites: readonly SiteSummary[]): SiteSummary[] {
  const rank = ({ coverage }: SiteSummary) =>
    coverage === "lost" ? 0 : coverage === "planned" ? 2 : 1;
  const since = ({ concern }: SiteSummary) => millis(concern?.since) ?? 0;
  return [...sites].sort((a, b) => rank(a) - rank(b) || since(b) - since(a) || byName(a, b));
}

function tallyOf(inDoubt: readonly SiteSummary[]): string {
  const [lost = 0, planned = 0] = ["lost", "planned"].map(
    (word) => inDoubt.filter(({ coverage }) => coverage === word).length,
  );
  const work = planned > 0 ? `, ${number(planned)} in planned work` : "";
  return `${number(lost)} lost, ${number(inDoubt.length - lost - planned)} unknown${work}`;
}

/** A screen holds a row or two of tiles, and the one that sounds may be below them. */
function Waiting({ sites }: { sites: readonly SiteSummary[] }) {
  const [first, ...others] = sites.filter(isUnanswered);
  if (!first) return null;
  return (
    <button type="button" class="waiting" onClick={() => showTile(first.site)}>
      Not acknowledged: {others.length > 0 && `${number(others.length + 1)}, first `}
      {first.name}
    </button>
  );
}

/** `sites` has the most pressing first. Those are drawn, but whatever sounds comes before them. */
function Tiles({ sites }: { sites: readonly SiteSummary[] }) {
  const drawn = [...sites]
    .sort((a, b) => Number(isUnanswered(b)) - Number(isUnanswered(a)))
    .slice(0, MOST_TILES);
  return (
    <>
      <div class="tiles">
        {inBoardOrder(drawn).map((site) => (
          <Tile key={site.site} site={site} />
        ))}
      </div>
      {sites.length > MOST_TILES && (
        <Notice tone="alarm">
          And {number(sites.length - MOST_TILES)} more. Search for an address to see it.
        </Notice>
      )}
    </>
  );
}

function AllClear({ live }: { live: number }) {
  const { user } = useSession();
  const limited = user && user.sites.length + user.jurisdictions.length > 0 && (
    <p>This account sees only {scopeOf(user)}.</p>
  );
  if (live === 0)
    return (
      <Empty>
        No building is live yet, so none is being watched. The radio shop takes them live.
      </Empty>
    );
  return (
    <div class="all-clear tone-normal">
      <Icon shape="normal" />
      <strong>No coverage is lost</strong>
      <p>{count(live, "building is", "buildings are")} being watched.</p>
      {limited}
    </div>
  );
}

export function BoardPage() {
  const [fleet, doubt] = [useFleet(), useDoubt()];
  const [search, setSearch] = useState("");
  const sites = useMemo(() => fleet?.sites ?? [], [fleet]);
  const inDoubt = sites.filter(isInDoubt);

  const held = sites.filter((site) => site.handsOff && !isInDoubt(site));
  const found = useMemo(
    () => (search.trim() ? findAddress(sites, search) : undefined),
    [sites, search],
  );
  const tally = tallyOf(inDoubt);
  useTitle(doubt ? "NOT LIVE" : inDoubt.length > 0 ? tally : "Dispatch board");

  return (
    <div class="page board">
      <div class="page-head">
        <div class="board-title">
          <h1>In-building radio coverage</h1>
          <div class="about" role="status">
            {fleet && !doubt && <span>{tally}</span>}
            <Waiting sites={inDoubt} />
          </div>
        </div>
        <div class="row">
          <Search name="Search any address" value={search} onSearch={setSearch} />
          <Siren />
          <Clock />
        </div>
      </div>
      {/* Above the board, never in place of it: a search that is left typed must hide no outage. */}
      {found && (
        <section class="found" aria-label="Search results">
          {found.length === 0 ? (
            <Empty>
              No building here has that address, so nothing is known of its coverage. Try the street
              alone.
            </Empty>
          ) : (
            <Tiles sites={found.slice(0, 3)} />
          )}
          {found.length > 3 && (
            <p class="hint">And {number(found.length - 3)} more. Type more of the address.</p>
          )}
        </section>
      )}
      <OpenHunts />
      {!fleet && !doubt && <Loading />}
      {inDoubt.length > 0 && <Tiles sites={inDoubt} />}
      {fleet && !doubt && inDoubt.length === 0 && (
        <AllClear live={sites.filter((site) => site.state === "live").length} />
      )}

      {held.length > 0 && (
        <section class="found" aria-label="Other buildings on hold">
          <Tiles sites={held} />
        </section>
      )}
    </div>
  );
}
