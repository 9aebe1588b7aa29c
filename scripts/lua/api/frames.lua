-- Positions are seconds everywhere; this is for those who have them in frames.
local host = require("host")

---@param frames number
---@param rate number|table
---@param surplus any
---@return number seconds
local function frames_to_seconds(frames, rate, surplus)
   if math.type(frames) == "integer" and math.type(rate) == "integer" and surplus ~= nil then
      error("frames_to_seconds: too many arguments: it takes 2; " .. host.decimal_comma, 2)
   end
   if type(frames) ~= "number" then
      error("frames_to_seconds: frames must be a number, not " .. type(frames), 2)
   end
   if type(rate) == "userdata" or type(rate) == "table" then
      rate = rate.sample_rate
   end
   if type(rate) ~= "number" or rate <= 0 or rate ~= rate then
      error("frames_to_seconds: give a sample rate above 0, or a player that has a file", 2)
   end
   return frames / rate
end

return { frames_to_seconds = frames_to_seconds }
