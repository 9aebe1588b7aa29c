-- Who has the say over each pattern, mute and named loop. As with parameters, a reload leaves what
-- the prompt has done to one alone, unless the file's own line for it has changed.

local fingerprint = require("fingerprint")
local host = require("host")

---Something that is asked of one slot, parameter, switch or loop.
---@class Wish
---@field key string its name, as a reload's line gives it
---@field content any all that it was made of, or nil if it only ends what is there
---@field apply fun()
---@field clear fun(was_in_file: boolean) ends whatever is there by then

---@alias Owner { by: string, clear: fun(was_in_file: boolean) } "file", "prompt" or a loop's key

local ledger = {}

local NOTHING = fingerprint(nil)

---@type table<string, Owner>
local owners = {}

---@type { said: table<string, string> } The fingerprints of the last load's wishes.
local last_load = { said = {} }

---@type Wish[], table<Wish, boolean> Of the load that is running.
local wishes, applied = {}, {}

local function forget_wishes()
   wishes, applied = {}, {}
end

---The key of the named loop that is running, if any. The loops replace this.
---@return string?
function ledger.running_loop() end

local function is_overridden(key)
   return owners[key] ~= nil and owners[key].by ~= "file"
end

local function own(wish, by)
   if not owners[wish.key] or owners[wish.key].by ~= by or by == "file" then
      host.assign(owners, wish.key, { by = by, clear = wish.clear })
   end
end

---Applies a wish now. In a load, if the prompt has had its say, only at the end and if it is new.
---@param wish Wish
function ledger.ask(wish)
   if not host.loading() then
      wish.apply()
      return own(wish, host.origin() == "prompt" and "prompt" or ledger.running_loop() or "file")
   end
   if not is_overridden(wish.key) then
      wish.apply()
      applied[wish] = true
   end
   wishes[#wishes + 1] = wish
   host.on_undo(forget_wishes)
end

---Whether the last load had a wish of that name.
---@param key string
---@return boolean
function ledger.was_in_file(key)
   return last_load.said[key] ~= nil
end

local function remark(key, before, now)
   before, now = before ~= NOTHING and before or nil, now ~= NOTHING and now or nil
   if before ~= now then
      host.remark(not before and "added" or not now and "removed" or "changed", key)
   end
end

-- Of several wishes for one thing, the last counts.
local function settle_wishes()
   local latest, said = {}, {}
   for _, wish in ipairs(wishes) do
      latest[wish.key] = wish
   end
   for _, wish in ipairs(wishes) do
      local key = wish.key
      if latest[key] == wish then
         said[key] = fingerprint(wish.content)
         remark(key, last_load.said[key], said[key])
         if applied[wish] or said[key] ~= last_load.said[key] then
            if not applied[wish] then
               wish.apply()
            end
            own(wish, "file")
         end
      end
   end
   return said
end

local function clear_where(is_dropped)
   for key, owner in host.api.pairs(owners) do
      if is_dropped(key, owner) then
         remark(key, last_load.said[key], nil)
         owner.clear(ledger.was_in_file(key))
         host.assign(owners, key, nil)
      end
   end
end

host.on_loaded(function()
   local said = settle_wishes()
   forget_wishes()
   clear_where(function(key, owner)
      return not said[key] and (owner.by == "file" or ledger.was_in_file(key))
   end)
   -- What a loop has started goes with it.
   clear_where(function(key, owner)
      return not said[key] and owner.by ~= "prompt" and not owners[owner.by]
   end)
   host.assign(last_load, "said", said)
end)

return ledger
