#include "base/library.h"

#include <dlfcn.h>
#include <string.h>

bool library_load(const char *file_name, const char *package, const char *const *names, void *slots,
                  struct failure *failure) {
    void *library = dlopen(file_name, RTLD_NOW | RTLD_LOCAL | RTLD_NODELETE);
    for (size_t i = 0; library && names[i]; i++) {
        void *function = dlsym(library, names[i]);
        if (!function)
            library = NULL;
        memcpy((char *)slots + i * sizeof function, &function, sizeof function);
    }
    if (!library)
        failure_set(failure, CAUSE_SYSTEM, "this needs the package %s; install it (%s)", package,
                    dlerror());
    return library != NULL;
}
