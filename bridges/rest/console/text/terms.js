// The words of the API in Simplified Chinese.
export const terms = new Map(Object.entries({
  // Quality and health
  good: "良好", stale: "过期", unknown: "未知", degraded: "欠佳", bad: "异常",

  // Links and controllers
  up: "已连通", down: "已断开", error_active: "错误主动", error_warning: "错误警告",
  error_passive: "错误被动", bus_off: "总线关闭", sleeping: "休眠",

  // States and roles
  reset: "复位", configuration: "配置", running: "运行", stopped: "停止", silent: "静默",
  device: "设备", heartbeater: "心跳器", manager: "设备管理器", host: "主机", observer: "观察者",
  group: "组", broadcast: "广播", reserved: "保留",

  // Segments
  common: "公共", system: "系统", industry: "行业", in: "输入", out: "输出", "in/out": "输入/输出",

  // Functions
  "read": "读取",
  "upload": "上传",
  "confirmed write": "需确认写入",
  "write confirmation": "写入确认",
  "unconfirmed write": "无确认写入",
  "confirmed upload": "需确认上传",
  "upload confirmation": "上传确认",
  "request to the host": "向主机请求",
  "error": "错误",
  "configuration read": "配置读取",
  "configuration upload": "配置上传",
  "confirmed configuration write": "需确认配置写入",
  "configuration write confirmation": "配置写入确认",
  "unconfirmed configuration write": "无确认配置写入",
  "confirmed configuration upload": "需确认配置上传",
  "configuration upload confirmation": "配置上传确认",
  "configuration request to the host": "向主机请求配置",
  "configuration error": "配置错误",

  // Kinds of frame
  heartbeat: "心跳", sync: "同步", unknown_function: "未知功能码", standard_id: "11 位标识符",
  remote: "远程帧", bus_error: "总线错误", bad_length: "长度错误", past_end: "超出地址空间",
  forbidden_id: "禁用的标识符",

  // A device's error numbers
  "cannot handle that register": "无法处理该寄存器",
  "not accepted": "不接受",
  "protected by the safe state": "受安全状态保护",
  "out of range": "超出范围",
  "unknown error number": "未知错误号",

  // Problems
  bad_request: "请求有误", unauthorized: "未授权", forbidden: "不允许", not_found: "未找到",
  too_large: "过大", device_error: "设备报错", bus_down: "总线已断开", busy: "繁忙", timeout: "超时",

  // The writes of a restore
  written: "已写入", clamped: "被限幅", failed: "失败", pending: "未执行",

  // Counters
  errors: "设备错误", error_frames: "错误帧", bus_offs: "总线关闭", bad_input: "无法读取的输入",
  foreign_datagrams: "来源不符的数据报",
  lost_kernel_queue: "内核队列溢出", lost_controller_overrun: "控制器溢出",
  lost_tunnel_gap: "隧道丢包", lost_transmit: "发送失败", lost_answers: "未发出的应答",
  ignored_unknown_function: "未知功能码", ignored_standard_id: "11 位标识符",
  ignored_remote: "远程帧", ignored_bad_length: "长度错误", ignored_past_end: "超出地址空间",
  ignored_forbidden_id: "禁用的标识符",
  dropped_queue_full: "队列已满", dropped_spool_full: "缓存已满", dropped_disk_full: "磁盘已满",
  dropped_spool_damaged: "缓存损坏", dropped_refused: "被代理拒绝", dropped_commands: "丢弃的命令",
  dropped_results: "丢弃的结果", dropped_no_metric: "没有对应的度量", dropped_unreadable: "无法读取",
  dropped_births: "上线消息过大",
}));
