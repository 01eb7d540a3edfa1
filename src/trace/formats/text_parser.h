#ifndef UPDRAFT_SRC_TRACE_FORMATS_TEXT_PARSER_H_
#define UPDRAFT_SRC_TRACE_FORMATS_TEXT_PARSER_H_

#include <memory>

#include "text/byte_source.h"
#include "trace/formats/query_parser.h"

namespace updraft::trace {

// For tables, and for one key a line. With `literal`, it is the latter, and each line is a key as
// it stands. `info` must outlive the parser, which keeps it up to date.
OpenedParser OpenTextTrace(std::unique_ptr<ByteSource> source, bool literal, TraceInfo& info);

}  // namespace updraft::trace

#endif  // UPDRAFT_SRC_TRACE_FORMATS_TEXT_PARSER_H_
