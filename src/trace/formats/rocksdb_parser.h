// RocksDB's query traces, of versions 0.1 and 0.2. They are a run of records, without checksums:
//
//   | wall micros:8 | type:1 | payload bytes:4 | payload |

#ifndef UPDRAFT_SRC_TRACE_FORMATS_ROCKSDB_PARSER_H_
#define UPDRAFT_SRC_TRACE_FORMATS_ROCKSDB_PARSER_H_

#include <memory>
#include <string_view>

#include "text/byte_source.h"
#include "trace/formats/query_parser.h"

namespace updraft::trace {

// So many bytes tell whether a file is one.
inline constexpr size_t kRocksDbStartBytes = 13 + 16;
bool IsRocksDbTrace(std::string_view start);

// `info` must outlive the parser, which keeps it up to date.
OpenedParser OpenRocksDbTrace(std::unique_ptr<ByteSource> source, TraceInfo& info);

}  // namespace updraft::trace

#endif  // UPDRAFT_SRC_TRACE_FORMATS_ROCKSDB_PARSER_H_
