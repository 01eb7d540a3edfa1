#ifndef UPDRAFT_TOOLS_REPORT_SVG_H_
#define UPDRAFT_TOOLS_REPORT_SVG_H_

#include <string>
#include <string_view>

#include "tools/report/document.h"

namespace updraft::report {

// Makes any bytes fit to be the text of an element or of a quoted attribute.
std::string EscapeMarkup(std::string_view text);

// Empty if there is nothing to show.
std::string AsSvg(const LinePlot& plot);
std::string AsSvg(const HeatMap& map);

// The same as a file of its own, which needs no page for its style.
std::string AsSvgFile(const LinePlot& plot);

}  // namespace updraft::report

#endif  // UPDRAFT_TOOLS_REPORT_SVG_H_
