-- For looking at the running patch, and keeping it.
local host = require("host")

return {
   help = host.defer("tools.help", "print"),
   graph = host.defer("tools.show", "print_graph"),
   save = host.defer("tools.save", "save"),
}
