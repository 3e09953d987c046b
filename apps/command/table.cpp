#include "command/table.hpp"

#include <algorithm>
#include <clocale>
#include <cwchar>

#include "command/web.hpp"
#include "http/inert_text.hpp"

namespace rapid::command {
namespace {

std::size_t width_of(const std::string& cell) {
  static const auto has_utf8 = std::setlocale(LC_CTYPE, "C.UTF-8") != nullptr;
  std::wstring wide(cell.size(), L'\0');
  auto count = has_utf8 ? std::mbstowcs(wide.data(), cell.c_str(), wide.size()) : wide.size() + 1;
  if (count > wide.size())
    return cell.size();
  auto width = wcswidth(wide.data(), count);
  return width < 0 ? count : static_cast<std::size_t>(width);
}

} // namespace

void print_table(std::ostream& out, table rows) {
  std::vector<std::size_t> widths;
  for (auto& row : rows) {
    while (!row.empty() && row.back().empty())
      row.pop_back();
    widths.resize(std::max(widths.size(), row.size()));
    for (std::size_t i = 0; i < row.size(); ++i) {
      row[i] = inert(row[i]);
      widths[i] = std::max(widths[i], width_of(row[i]));
    }
  }
  for (const auto& row : rows) {
    for (std::size_t i = 0; i < row.size(); ++i)
      out << row[i] << std::string(i + 1 < row.size() ? widths[i] - width_of(row[i]) + 2 : 0, ' ');
    out << '\n';
  }
}

} // namespace rapid::command
