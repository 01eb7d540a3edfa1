#include <fmt/core.h>

#include <string>
#include <string_view>

#include "tools/report/document.h"
#include "tools/report/svg.h"

namespace updraft::report {
namespace {

// The policy is a second guard: even markup that slipped through could run and fetch nothing.
constexpr std::string_view kPageStart = R"(<!DOCTYPE html>
<html lang="en">
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<meta name="viewport" content="width=device-width, initial-scale=1">
<style>
body { font: 15px/1.5 system-ui, sans-serif; color: #1c1c1c; background: #fff; max-width: 1300px;
       margin: 0 auto; padding: 16px 24px 48px; }
h1 { font-size: 24px; }
h1, p { overflow-wrap: anywhere; }
h2 { font-size: 18px; margin-top: 32px; border-bottom: 1px solid #ccc; }
p { max-width: 860px; }
.table { overflow-x: auto; margin: 12px 0; }
table { border-collapse: collapse; font-variant-numeric: tabular-nums; }
th, td { padding: 3px 12px; text-align: right; border-bottom: 1px solid #e6e6e6; white-space: pre; }
.text { text-align: left; }
figure { display: inline-block; vertical-align: top; width: 640px; max-width: 100%; margin: 10px 0; }
figcaption { font-weight: 600; }
svg text { font-size: 12px; fill: #444; }
polyline { fill: none; stroke-linecap: round; stroke-linejoin: round; }
</style>
)";

struct HtmlWriter {
  std::string operator()(const Heading& heading) const {
    return fmt::format("<h2>{}</h2>\n", EscapeMarkup(heading.text));
  }

  std::string operator()(const Paragraph& paragraph) const {
    return fmt::format("<p>{}</p>\n", EscapeMarkup(paragraph.text));
  }

  std::string operator()(const Table& table) const {
    std::string html = "<div class=\"table\"><table>\n";
    for (const Row& row : table.rows) {
      html += "<tr>";
      for (size_t column = 0; column < row.size(); ++column) {
        html += fmt::format("<{0}{1}>{2}</{0}>", &row == &table.rows.front() ? "th" : "td",
                            column < table.text_columns ? " class=\"text\"" : "",
                            EscapeMarkup(row[column]));
      }
      html += "</tr>\n";
    }
    return html + "</table></div>\n";
  }

  template <typename Plot>
  std::string operator()(const Plot& plot) const {
    const std::string svg = AsSvg(plot);
    if (svg.empty()) return "";
    return fmt::format("<figure><figcaption>{}</figcaption>{}</figure>\n", EscapeMarkup(plot.title),
                       svg);
  }
};

}  // namespace

std::string AsHtml(const Document& document) {
  std::string html = fmt::format("{0}<title>{1}</title>\n<h1>{1}</h1>\n", kPageStart,
                                 EscapeMarkup(document.title));
  for (const Block& block : document.blocks) {
    html += std::visit(HtmlWriter(), block);
  }
  return html + "</html>\n";
}

}  // namespace updraft::report
