-- For looking at the running patch, and keeping it.
local host = require("host")

host.snapshot = host.defer("saving.snapshot", "take")

return {
   help = host.defer("tools.help", "print"),
   graph = host.defer("tools.show", "print_graph"),
   save = host.defer("tools.save", "save"),
}
