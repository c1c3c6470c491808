#include "bind/modules.h"

int main(int argc, char **argv) {
    return runtime_main(argc, argv, &all_bindings);
}
