#pragma once

#include <ostream>
#include <string>
#include <vector>

namespace rapid::command {

using table = std::vector<std::vector<std::string>>;

/// Aligns the columns by the width that a terminal gives each character. Cells are made inert.
void print_table(std::ostream& out, table rows);

} // namespace rapid::command
