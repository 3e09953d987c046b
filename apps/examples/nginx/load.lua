-- For wrk: a steady pace, and its results as one line of JSON.
function delay()
  return 10
end

function done(summary, latency)
  local errors = summary.errors
  io.write(string.format(
    '{"requests":%d,"failed_requests":%d,"p99_ms":%.1f,"p99.9_ms":%.1f,"max_ms":%.1f}\n',
    summary.requests, errors.connect + errors.read + errors.write + errors.status + errors.timeout,
    latency:percentile(99) / 1000, latency:percentile(99.9) / 1000, latency.max / 1000))
end
