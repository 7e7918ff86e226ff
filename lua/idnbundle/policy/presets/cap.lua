-- At most `max` labels of a package are active; 8 unless given. A zone without a cap allows 64.
--
--   preset("cap", { max = 3 })
local options = ...

return { max_active = options.max or 8 }
