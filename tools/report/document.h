// A report, before it is printed as text or as a page.

#ifndef UPDRAFT_TOOLS_REPORT_DOCUMENT_H_
#define UPDRAFT_TOOLS_REPORT_DOCUMENT_H_

#include <string>
#include <utility>
#include <variant>
#include <vector>

namespace updraft::report {

struct Heading {
  std::string text;
};

struct Paragraph {
  std::string text;
};

using Row = std::vector<std::string>;

struct Table {
  std::vector<Row> rows;  // The first is the header.
  // So many are aligned left, and the rest right.
  size_t text_columns = 1;
};

struct Axis {
  enum class Unit { kNumber, kShare, kBytes };

  std::string label;
  Unit unit = Unit::kNumber;
  bool is_logarithmic = false;  // Points at or below 0 are then left out.
};

struct Series {
  std::string name;
  std::vector<std::pair<double, double>> points;
};

struct LinePlot {
  std::string title;
  Axis x;
  Axis y;
  std::vector<Series> series;
};

// The axes run from 0 to their ends, over equal cells. Logarithmic ones run from 1.
struct HeatMap {
  std::string title;
  Axis x;
  Axis y;
  double x_end = 1;
  double y_end = 1;
  Axis colour;                             // Always logarithmic. A cell of 0 stays empty.
  std::vector<std::vector<double>> cells;  // By column, and then from the bottom up.
};

using Block = std::variant<Heading, Paragraph, Table, LinePlot, HeatMap>;

// Its strings may hold any bytes, and stay text in either form.
struct Document {
  std::string title;
  std::vector<Block> blocks;
};

std::string AsText(const Table& table);
// Without the plots.
std::string AsText(const Document& document);
// One page, with no script and nothing to fetch.
std::string AsHtml(const Document& document);

}  // namespace updraft::report

#endif  // UPDRAFT_TOOLS_REPORT_DOCUMENT_H_
