// Catch2 v2's main. Version 3 ships its own as a library.
#define CATCH_CONFIG_MAIN
#include <catch2/catch.hpp>
