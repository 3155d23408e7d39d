// The dispatch board: only the buildings where radios may not work, legible from across a room.
import type { SiteSummary } from "@proto/watch_pb";
import { useState } from "preact/hooks";

import { useNow } from "../../state/clock";
import { useStaleness, useFleet } from "../../state/fleet";
import { useSession } from "../../state/session";
import { Empty, useTitle } from "../../ui/layout";
import { Loading } from "../../ui/loaded";
import { Search } from "../../ui/search";
import { Icon, Notice } from "../../ui/tone";
import { byName } from "../../words/condition";
import {
  CONCERNS,
  type Coverage,
  isBuilding,
  isLiveBuilding,
  isOnBoard,
  readCoverage,
} from "../../words/coverage";
import { count, isLimited, number, scopeOf } from "../../words/text";
import { clockTime, millis } from "../../words/time";
import { OpenHunts } from "./open_hunts";
import { SearchResults } from "./search_results";
import { isUnanswered, Siren } from "./siren";
import { showTile, Tile } from "./tile";

const MOST_TILES = 60;

function Clock() {
  return <span class="clock figure">{clockTime(useNow())}</span>;
}

/** Newest first, so that a tile stays under the pointer when it is acknowledged. */
function inBoardOrder(sites: readonly SiteSummary[]): SiteSummary[] {
  const rank = ({ coverage }: SiteSummary) => CONCERNS.indexOf(readCoverage(coverage));
  const since = ({ concern }: SiteSummary) => millis(concern?.since) ?? 0;
  return [...sites].sort((a, b) => rank(a) - rank(b) || since(b) - since(a) || byName(a, b));
}

function tallyOf(inDoubt: readonly SiteSummary[]): string {
  const amount = (word: Coverage) =>
    inDoubt.filter(({ coverage }) => readCoverage(coverage) === word).length;
  const ifAny = (word: Coverage, words: string) =>
    amount(word) > 0 ? `, ${number(amount(word))} ${words}` : "";
  const always = `${number(amount("lost"))} lost, ${number(amount("unknown"))} unknown`;
  return always + ifAny("planned", "in planned work") + ifAny("reduced", "reduced");
}

/** Links to the unacknowledged tiles, which may be below the row or two that fit on screen. */
function UnacknowledgedLinks({ sites }: { sites: readonly SiteSummary[] }) {
  const [first, ...others] = sites.filter(isUnanswered);
  if (!first) return null;
  return (
    <button type="button" class="waiting" onClick={() => showTile(first.site)}>
      Not acknowledged: {others.length > 0 && `${number(others.length + 1)}, first `}
      {first.name}
    </button>
  );
}

/** `sites` is most urgent first. If not all can be drawn, unacknowledged ones take priority. */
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

function Unmonitored({ amount }: { amount: number }) {
  if (amount === 0) return null;
  return (
    <Notice tone="unmonitored">
      {count(amount, "building is", "buildings are")} not monitored, so an outage there would not
      show here. Search for an address to see whether it is one.
    </Notice>
  );
}

function AllClear({ watched }: { watched: number }) {
  const { user } = useSession();
  const limited = user && isLimited(user) && <p>This account sees only {scopeOf(user)}.</p>;
  if (watched === 0)
    return <Empty>No building is being watched yet. The radio shop sets that up.</Empty>;
  return (
    <div class="all-clear tone-normal">
      <Icon shape="normal" />
      <strong>No coverage is lost</strong>
      <p>{count(watched, "building is", "buildings are")} being watched.</p>
      {limited}
    </div>
  );
}

export function BoardPage() {
  const [fleet, staleness] = [useFleet(), useStaleness()];
  const [search, setSearch] = useState("");
  const sites = fleet?.sites ?? [];
  const inDoubt = sites.filter(isOnBoard);
  const live = sites.filter(isLiveBuilding);
  const unmonitored = live.filter(({ coverage }) => coverage === "unmonitored").length;
  const held = sites.filter((site) => site.handsOff && isBuilding(site) && !isOnBoard(site));
  const tally = tallyOf(inDoubt);
  useTitle(staleness ? "NOT LIVE" : inDoubt.length > 0 ? tally : "Dispatch board");

  return (
    <div class="page board">
      <div class="page-head">
        <div class="board-title">
          <h1>In-building radio coverage</h1>
          <div class="about" role="status">
            {fleet && !staleness && <span>{tally}</span>}
            <UnacknowledgedLinks sites={inDoubt} />
          </div>
        </div>
        <div class="row">
          <Search name="Search any address" value={search} onSearch={setSearch} />
          <Siren />
          <Clock />
        </div>
      </div>
      {/* Above the board, never in place of it: a search that is left typed must hide no outage. */}
      {search.trim() && <SearchResults text={search.trim()} onSearch={setSearch} />}
      <OpenHunts />
      {!fleet && !staleness && <Loading />}
      {inDoubt.length > 0 && <Tiles sites={inDoubt} />}
      {fleet && !staleness && inDoubt.length === 0 && (
        <AllClear watched={live.length - unmonitored} />
      )}
      <Unmonitored amount={unmonitored} />

      {held.length > 0 && (
        <section class="found" aria-label="Other buildings on hold">
          <Tiles sites={held} />
        </section>
      )}
    </div>
  );
}
