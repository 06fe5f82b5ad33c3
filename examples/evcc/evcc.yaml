# The lines for evcc.yaml. Put the content of the member's bridge/token in place of TOKEN, twice.
# The prices hold every fee and tax, so set no "charges" or "tax" here.
# For a member that bids, they hold for its schedule only: what evcc shifts beyond that is a deviation.
tariffs:
  currency: EUR
  grid:
    type: custom
    interval: 5m # evcc would ask only once an hour
    forecast:
      source: http
      uri: http://127.0.0.1:7480/v1/evcc/grid
      headers:
        - Authorization: Bearer TOKEN
  feedin:
    type: custom
    interval: 5m
    forecast:
      source: http
      uri: http://127.0.0.1:7480/v1/evcc/feedin
      headers:
        - Authorization: Bearer TOKEN
