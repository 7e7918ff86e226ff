-- Stops the clock that ends a job's batches, so that a spec says where each ends.
local core = require "idnbundle.core"

return function()
  local clock, real_time = {}, core.monotonic_time
  local now = real_time()
  function core.monotonic_time()
    return now
  end

  function clock.end_batch()
    now = now + 1
  end

  function clock.restart()
    core.monotonic_time = real_time
  end
  return clock
end
