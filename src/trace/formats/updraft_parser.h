#ifndef UPDRAFT_SRC_TRACE_FORMATS_UPDRAFT_PARSER_H_
#define UPDRAFT_SRC_TRACE_FORMATS_UPDRAFT_PARSER_H_

#include <memory>

#include "text/byte_source.h"
#include "trace/formats/query_parser.h"

namespace updraft::trace {

// `info` must outlive the parser, which keeps it up to date.
OpenedParser OpenUpdraftTrace(std::unique_ptr<ByteSource> source, TraceInfo& info);

}  // namespace updraft::trace

#endif  // UPDRAFT_SRC_TRACE_FORMATS_UPDRAFT_PARSER_H_
