extends:
  - recommended-strict
telemetry: off
rules:
  # The monitoring routes and the webhook have no 4xx answer to describe.
  operation-4xx-response: off
