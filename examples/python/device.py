#!/usr/bin/env python3
"""A device on EVE's bridge, in Python's standard library.

It places a standing bid, follows its set points, reports its meter's totals and prints its bills:

    eve bridge --as home &
    python3 device.py home/bridge/token bid.json

The meter is simulated, and the ledger never replaces a reading. Before you run this for a real
member, replace the class Appliance.
"""

import argparse
import http.client
import json
import pathlib
import sys
import time
import urllib.error
import urllib.request
from datetime import datetime


class Appliance:
    """Draws exactly the power that it is told, and counts it as a meter does."""

    def __init__(self):
        self.power_kw = 0.0
        self.totals = {"time": time.time(), "import_total_kwh": 0.0, "export_total_kwh": 0.0}

    def set_power(self, power_kw):
        """Power is positive into the grid. None leaves the device to its own control."""
        self.read_meter()
        self.power_kw = power_kw or 0.0

    def read_meter(self):
        now = time.time()
        counter = "export_total_kwh" if self.power_kw > 0 else "import_total_kwh"
        self.totals[counter] += abs(self.power_kw) * (now - self.totals["time"]) / 3600
        self.totals["time"] = now
        return dict(self.totals)


class Bridge:
    def __init__(self, url, token):
        self.url = url.rstrip("/") + "/v1/"
        self.headers = {"Authorization": "Bearer " + token, "Content-Type": "application/json"}
        # The token is for the bridge alone, and not for a proxy that the environment names.
        self.opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))

    def open(self, route, body=None, timeout=60):
        data = None if body is None else json.dumps(body).encode()
        request = urllib.request.Request(self.url + route, data, self.headers)
        try:
            return self.opener.open(request, timeout=timeout)
        except urllib.error.HTTPError as answer:
            if answer.code < 500 and answer.code != 429:
                sys.exit(f"{route} was refused: {json.load(answer)['error']}")
            raise

    def post(self, route, body):
        with self.open(route, body) as answer:
            return json.load(answer)

    def events(self):
        """Yields names and documents. The bridge is never silent for more than two seconds."""
        with self.open("events", timeout=10) as stream:
            name = None
            for line in stream:
                field, _, value = line.decode().partition(": ")
                if field == "event":
                    name = value.strip()
                elif field == "data" and value.endswith("\n"):
                    yield name, json.loads(value)
        raise ConnectionError("the stream of events ended")


def follow(appliance, setpoint):
    end = datetime.fromisoformat(setpoint["end"].replace("Z", "+00:00"))
    if setpoint["fresh"] and end.timestamp() > time.time():
        appliance.set_power(setpoint["power_kw"])
        print(f"set point {setpoint['power_kw']:.3f} kW until {setpoint['end']}", setpoint["assets_kw"])
    else:
        appliance.set_power(None)
        print("no set point:", setpoint["reason"] or "it is over")


def run(bridge, bid, bills):
    appliance = Appliance()
    first_window = None
    billed = set()
    # The simulated counters start from 0 each time, which a real meter's do not.
    start = {"new_meter": True}
    while True:
        try:
            if first_window is None:
                first_window = bridge.post("bids", {**bid, "standing": True})["window"]
                print("bid from window", first_window)
            for name, document in bridge.events():
                if name == "setpoint":
                    follow(appliance, document)
                    # Totals that do not arrive need no repeating: the next ones hold their energy.
                    bridge.post("readings", {**appliance.read_meter(), **start})
                    start = {}
                elif name == "bill" and document["window"] >= first_window:
                    verdict = "right" if document["right"] else "wrong" if document["problems"] else "not checked"
                    print(f"bill for window {document['window']}: {document['total_micros'] / 1e6:.6f}, {verdict}")
                    billed.add(document["window"])
                    if len(billed) == bills:
                        return
        except (OSError, http.client.HTTPException) as failure:
            appliance.set_power(None)
            print("no set point:", failure)
            time.sleep(2)


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("token", type=pathlib.Path, help="the member's bridge/token")
    parser.add_argument("bid", type=pathlib.Path, help="a bid as JSON")
    parser.add_argument("--url", default="http://127.0.0.1:7480")
    parser.add_argument("--bills", type=int, help="stop after so many bills")
    options = parser.parse_args()
    try:
        token = options.token.read_text().strip()
        bid = json.loads(options.bid.read_bytes())
    except OSError as failure:
        parser.error(str(failure))
    except ValueError as failure:
        parser.error(f"{options.bid}: {failure}")
    sys.stdout.reconfigure(line_buffering=True)
    run(Bridge(options.url, token), bid, options.bills)


if __name__ == "__main__":
    main()
