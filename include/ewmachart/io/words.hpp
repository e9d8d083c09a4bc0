// The words for the library's choices, which chart files use.
#pragma once

#include <ewmachart/design/words.hpp>
