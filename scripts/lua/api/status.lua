local host = require("host")

return { status = host.defer("status", "take") }
