import { method } from "../server/method.ts";
import type { ServerOptions } from "../server/options.ts";
import { t } from "../value/notation/type-builder.ts";
import { Server } from "./server.ts";

const EARTH_RADIUS_KM = 6371;
const LONGEST_SLEEP_MS = 3_600_000;
const CITIES = [
  { Name: "Lisbon", Country: "PT", At: { Lat: 38.72, Lon: -9.14 } },
  { Name: "Nairobi", Country: "KE", At: { Lat: -1.29, Lon: 36.82 } },
  { Name: "Osaka", Country: "JP", At: { Lat: 34.69, Lon: 135.5 } },
  { Name: "Porto", Country: "PT", At: { Lat: 41.15, Lon: -8.61 } },
];

function arith() {
  const Args = t.struct({ A: t.int64, B: t.int64 }, "Args");
  const Quotient = t.struct({ Quo: t.int64, Rem: t.int64 }, "Quotient");
  return {
    Multiply: method({ args: Args, reply: t.int64, doc: "Multiply returns A times B." }, ({ A, B }) => {
      const product = Number(A) * Number(B);
      return Number.isSafeInteger(product) ? product + 0 : BigInt(A) * BigInt(B);
    }),
    Divide: method(
      { args: Args, reply: Quotient, doc: "Divide returns A divided by B, and fails if B is 0." },
      ({ A, B }) => {
        if (B === 0) throw new Error("divide by zero");
        return { Quo: BigInt(A) / BigInt(B), Rem: BigInt(A) % BigInt(B) };
      },
    ),
  };
}

function geo() {
  const Point = t.struct({ Lat: t.float64, Lon: t.float64 }, "Point");
  const Trip = t.struct({ From: Point, To: Point }, "Trip");
  const City = t.struct({ Name: t.string, Country: t.string, At: Point }, "City");
  const Filter = t.struct({ Country: t.string }, "Filter");
  const radians = (degrees: number) => (degrees * Math.PI) / 180;
  const haversine = (degrees: number) => Math.sin(radians(degrees) / 2) ** 2;
  return {
    Distance: method(
      { args: Trip, reply: t.float64, doc: "Distance returns the length of a trip in km." },
      ({ From, To }) => {
        const across = Math.cos(radians(From.Lat)) * Math.cos(radians(To.Lat)) * haversine(To.Lon - From.Lon);
        return (
          Math.round(20 * EARTH_RADIUS_KM * Math.asin(Math.sqrt(haversine(To.Lat - From.Lat) + across))) / 10
        );
      },
    ),
    Cities: method(
      { args: Filter, reply: t.slice(City), doc: "Cities lists a few cities, of one country if given." },
      (filter) => CITIES.filter(({ Country }) => filter.Country === "" || filter.Country === Country),
    ),
  };
}

function clock() {
  const Nap = t.struct({ For: t.duration }, "Nap");
  return {
    Sleep: method(
      { args: Nap, reply: t.time, doc: "Sleep waits, then returns the time." },
      ({ For }, { signal }) => {
        return new Promise<Date>((resolve, reject) => {
          const timer = setTimeout(
            () => resolve(new Date()),
            Math.max(0, Math.min(Number(For) / 1e6, LONGEST_SLEEP_MS)),
          );
          const stop = () => {
            clearTimeout(timer);
            reject(signal.reason);
          };
          if (signal.aborted) stop();
          else signal.addEventListener("abort", stop);
        });
      },
    ),
  };
}

/** A server with the demo services: `Arith`, `Geo` and `Clock`. */
export function demoServer(options?: ServerOptions): Server {
  return new Server(options).register("Arith", arith()).register("Geo", geo()).register("Clock", clock());
}
