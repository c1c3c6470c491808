/* Costs what it costs to start a program that is linked with Lua, libuv and libserialport. */
int main(void) {
    return 0;
}
