#include "bind/runtime.h"

int main(int argc, char **argv) {
    return runtime_main(argc, argv);
}
