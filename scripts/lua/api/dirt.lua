-- The OSC listener that stands in for SuperDirt.
local host = require("host")

host.dirt_serve = host.defer("dirt", "serve")

return { dirt = host.defer("dirt", "listen") }
