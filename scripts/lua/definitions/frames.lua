---@meta

---Converts a count of frames to seconds, exactly enough to cue any frame of a day-long file.
---`frames_to_seconds(2139095040, tape)` uses the rate of that player's file.
---@param frames number
---@param rate number|table The file's sample rate, or a SampleLoader or SampleReader that has it.
---@return number seconds
function frames_to_seconds(frames, rate) end
