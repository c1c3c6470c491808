#include "http/microhttpd_library.h"

LIBRARY_IMPLEMENT(mhd, "libmicrohttpd.so.12", "libmicrohttpd12", MICROHTTPD_FUNCTIONS)
