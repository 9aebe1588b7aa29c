---@meta

---Listens for Tidal as SuperDirt would, and gives the port. dirt(false) stops. The options are
---`sampler` (else one is made and wired to out), `port` (57120), `bind` ("127.0.0.1") and `follow`
---(true: the transport takes Tidal's tempo and cycle). A render listens to nothing.
---@param options? { sampler?: Module, port?: integer, bind?: string, follow?: boolean }|false
---@return integer? port
function dirt(options) end
