#include "lauxlib.h"
#include "lualib.h"
#include "text.h"

static const char SCRIPT[] =
    "local counts, words = {}, {}\n"
    "for word in text:gmatch('%a+') do counts[word] = (counts[word] or 0) + 1 end\n"
    "for word in pairs(counts) do words[#words + 1] = word end\n"
    "table.sort(words)\n"
    "local function fib(n) return n < 2 and n or fib(n - 1) + fib(n - 2) end\n"
    "local sum = fib(24) + #text:gsub('%s+', ' ')\n"
    "for i = 1, 200000 do sum = (sum * 31 + #words[i % #words + 1]) % 1000003 end\n";

int main(int count, char **arguments) {
  for (int rounds = start(count, arguments); rounds > 0; rounds--) {
    lua_State *state = luaL_newstate();
    luaL_openlibs(state);
    lua_pushlstring(state, text, TEXT_BYTES);
    lua_setglobal(state, "text");
    if (luaL_dostring(state, SCRIPT))
      return 1;
    lua_close(state);
  }
}
