target triple = "x86_64-unknown-linux-gnu"

; No gather can pass a store.
; expect: cause=peak vec.peak=19
define void @gathers(ptr %p, <4 x i32> %at) "target-features"="+avx2" {
  %from0 = getelementptr i8, ptr %p, i64 00
  %v0 = call <4 x i32> @llvm.x86.avx2.gather.d.d(<4 x i32> zeroinitializer, ptr %from0, <4 x i32> %at, <4 x i32> splat (i32 -1), i8 4)
  %from1 = getelementptr i8, ptr %p, i64 10
  %v1 = call <4 x i32> @llvm.x86.avx2.gather.d.d(<4 x i32> zeroinitializer, ptr %from1, <4 x i32> %at, <4 x i32> splat (i32 -1), i8 4)
  %from2 = getelementptr i8, ptr %p, i64 20
  %v2 = call <4 x i32> @llvm.x86.avx2.gather.d.d(<4 x i32> zeroinitializer, ptr %from2, <4 x i32> %at, <4 x i32> splat (i32 -1), i8 4)
  %from3 = getelementptr i8, ptr %p, i64 30
  %v3 = call <4 x i32> @llvm.x86.avx2.gather.d.d(<4 x i32> zeroinitializer, ptr %from3, <4 x i32> %at, <4 x i32> splat (i32 -1), i8 4)
  %from4 = getelementptr i8, ptr %p, i64 40
  %v4 = call <4 x i32> @llvm.x86.avx2.gather.d.d(<4 x i32> zeroinitializer, ptr %from4, <4 x i32> %at, <4 x i32> splat (i32 -1), i8 4)
  %from5 = getelementptr i8, ptr %p, i64 50
  %v5 = call <4 x i32> @llvm.x86.avx2.gather.d.d(<4 x i32> zeroinitializer, ptr %from5, <4 x i32> %at, <4 x i32> splat (i32 -1), i8 4)
  %from6 = getelementptr i8, ptr %p, i64 60
  %v6 = call <4 x i32> @llvm.x86.avx2.gather.d.d(<4 x i32> zeroinitializer, ptr %from6, <4 x i32> %at, <4 x i32> splat (i32 -1), i8 4)
  %from7 = getelementptr i8, ptr %p, i64 70
  %v7 = call <4 x i32> @llvm.x86.avx2.gather.d.d(<4 x i32> zeroinitializer, ptr %from7, <4 x i32> %at, <4 x i32> splat (i32 -1), i8 4)
  %from8 = getelementptr i8, ptr %p, i64 80
  %v8 = call <4 x i32> @llvm.x86.avx2.gather.d.d(<4 x i32> zeroinitializer, ptr %from8, <4 x i32> %at, <4 x i32> splat (i32 -1), i8 4)
  %from9 = getelementptr i8, ptr %p, i64 90
  %v9 = call <4 x i32> @llvm.x86.avx2.gather.d.d(<4 x i32> zeroinitializer, ptr %from9, <4 x i32> %at, <4 x i32> splat (i32 -1), i8 4)
  %from10 = getelementptr i8, ptr %p, i64 100
  %v10 = call <4 x i32> @llvm.x86.avx2.gather.d.d(<4 x i32> zeroinitializer, ptr %from10, <4 x i32> %at, <4 x i32> splat (i32 -1), i8 4)
  %from11 = getelementptr i8, ptr %p, i64 110
  %v11 = call <4 x i32> @llvm.x86.avx2.gather.d.d(<4 x i32> zeroinitializer, ptr %from11, <4 x i32> %at, <4 x i32> splat (i32 -1), i8 4)
  %from12 = getelementptr i8, ptr %p, i64 120
  %v12 = call <4 x i32> @llvm.x86.avx2.gather.d.d(<4 x i32> zeroinitializer, ptr %from12, <4 x i32> %at, <4 x i32> splat (i32 -1), i8 4)
  %from13 = getelementptr i8, ptr %p, i64 130
  %v13 = call <4 x i32> @llvm.x86.avx2.gather.d.d(<4 x i32> zeroinitializer, ptr %from13, <4 x i32> %at, <4 x i32> splat (i32 -1), i8 4)
  %from14 = getelementptr i8, ptr %p, i64 140
  %v14 = call <4 x i32> @llvm.x86.avx2.gather.d.d(<4 x i32> zeroinitializer, ptr %from14, <4 x i32> %at, <4 x i32> splat (i32 -1), i8 4)
  %from15 = getelementptr i8, ptr %p, i64 150
  %v15 = call <4 x i32> @llvm.x86.avx2.gather.d.d(<4 x i32> zeroinitializer, ptr %from15, <4 x i32> %at, <4 x i32> splat (i32 -1), i8 4)
  %from16 = getelementptr i8, ptr %p, i64 160
  %v16 = call <4 x i32> @llvm.x86.avx2.gather.d.d(<4 x i32> zeroinitializer, ptr %from16, <4 x i32> %at, <4 x i32> splat (i32 -1), i8 4)
  %from17 = getelementptr i8, ptr %p, i64 170
  %v17 = call <4 x i32> @llvm.x86.avx2.gather.d.d(<4 x i32> zeroinitializer, ptr %from17, <4 x i32> %at, <4 x i32> splat (i32 -1), i8 4)
  %from18 = getelementptr i8, ptr %p, i64 180
  %v18 = call <4 x i32> @llvm.x86.avx2.gather.d.d(<4 x i32> zeroinitializer, ptr %from18, <4 x i32> %at, <4 x i32> splat (i32 -1), i8 4)
  store volatile <4 x i32> %v0, ptr %p
  store volatile <4 x i32> %v1, ptr %p
  store volatile <4 x i32> %v2, ptr %p
  store volatile <4 x i32> %v3, ptr %p
  store volatile <4 x i32> %v4, ptr %p
  store volatile <4 x i32> %v5, ptr %p
  store volatile <4 x i32> %v6, ptr %p
  store volatile <4 x i32> %v7, ptr %p
  store volatile <4 x i32> %v8, ptr %p
  store volatile <4 x i32> %v9, ptr %p
  store volatile <4 x i32> %v10, ptr %p
  store volatile <4 x i32> %v11, ptr %p
  store volatile <4 x i32> %v12, ptr %p
  store volatile <4 x i32> %v13, ptr %p
  store volatile <4 x i32> %v14, ptr %p
  store volatile <4 x i32> %v15, ptr %p
  store volatile <4 x i32> %v16, ptr %p
  store volatile <4 x i32> %v17, ptr %p
  store volatile <4 x i32> %v18, ptr %p
  ret void
}
