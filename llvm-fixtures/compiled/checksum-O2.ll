; ModuleID = 'checksum.8a8bc9ff600f38d9-cgu.0'
source_filename = "checksum.8a8bc9ff600f38d9-cgu.0"
target datalayout = "e-m:e-p270:32:32-p271:32:32-p272:64:64-i64:64-i128:128-f80:128-n8:16:32:64-S128"
target triple = "x86_64-unknown-linux-gnu"

; checksum::fold
; Function Attrs: nofree noinline norecurse nosync nounwind nonlazybind memory(argmem: read) uwtable
define internal fastcc noundef i64 @_ZN8checksum4fold17h22d04b76e71f742aE(ptr noalias noundef nonnull readonly align 8 captures(none) dereferenceable(16) %mixer, ptr noalias noundef nonnull readonly align 1 captures(none) %0, i64 noundef range(i64 0, -9223372036854775808) %1) unnamed_addr #0 {
start:
  %_4.not6 = icmp eq i64 %1, 0
  br i1 %_4.not6, label %bb4, label %bb2.lr.ph

bb2.lr.ph:                                        ; preds = %start
  %_10.i = load i64, ptr %mixer, align 8, !alias.scope !3, !noundef !6
  %2 = getelementptr inbounds nuw i8, ptr %mixer, i64 8
  %_11.i = load i64, ptr %2, align 8, !alias.scope !3, !noundef !6
  %xtraiter = and i64 %1, 1
  %3 = icmp eq i64 %1, 1
  br i1 %3, label %bb2.epil.preheader, label %bb2.lr.ph.new

bb2.lr.ph.new:                                    ; preds = %bb2.lr.ph
  %unroll_iter = and i64 %1, 9223372036854775806
  br label %bb2

bb4.loopexit.unr-lcssa:                           ; preds = %bb2
  %lcmp.mod.not = icmp eq i64 %xtraiter, 0
  br i1 %lcmp.mod.not, label %bb4, label %bb2.epil.preheader

bb2.epil.preheader:                               ; preds = %bb4.loopexit.unr-lcssa, %bb2.lr.ph
  %bytes.sroa.0.09.epil.init = phi ptr [ %0, %bb2.lr.ph ], [ %rest.0.1, %bb4.loopexit.unr-lcssa ]
  %state.sroa.0.07.epil.init = phi i64 [ 7, %bb2.lr.ph ], [ %_0.i.1, %bb4.loopexit.unr-lcssa ]
  %lcmp.mod11 = icmp ne i64 %xtraiter, 0
  tail call void @llvm.assume(i1 %lcmp.mod11)
  %_8.epil = load i8, ptr %bytes.sroa.0.09.epil.init, align 1, !noundef !6
  %_6.i.epil = shl i64 %state.sroa.0.07.epil.init, 5
  %_7.i.epil = lshr i64 %state.sroa.0.07.epil.init, 3
  %_5.i.epil = xor i64 %_6.i.epil, %_7.i.epil
  %_9.i.epil = zext i8 %_8.epil to i64
  %_8.i.epil = and i64 %_10.i, %_9.i.epil
  %_4.i.epil = xor i64 %_5.i.epil, %_8.i.epil
  %_0.i.epil = xor i64 %_4.i.epil, %_11.i
  br label %bb4

bb4:                                              ; preds = %bb2.epil.preheader, %bb4.loopexit.unr-lcssa, %start
  %state.sroa.0.0.lcssa = phi i64 [ 7, %start ], [ %_0.i.1, %bb4.loopexit.unr-lcssa ], [ %_0.i.epil, %bb2.epil.preheader ]
  ret i64 %state.sroa.0.0.lcssa

bb2:                                              ; preds = %bb2, %bb2.lr.ph.new
  %bytes.sroa.0.09 = phi ptr [ %0, %bb2.lr.ph.new ], [ %rest.0.1, %bb2 ]
  %state.sroa.0.07 = phi i64 [ 7, %bb2.lr.ph.new ], [ %_0.i.1, %bb2 ]
  %niter = phi i64 [ 0, %bb2.lr.ph.new ], [ %niter.next.1, %bb2 ]
  %rest.0 = getelementptr inbounds nuw i8, ptr %bytes.sroa.0.09, i64 1
  %_8 = load i8, ptr %bytes.sroa.0.09, align 1, !noundef !6
  %_6.i = shl i64 %state.sroa.0.07, 5
  %_7.i = lshr i64 %state.sroa.0.07, 3
  %_5.i = xor i64 %_6.i, %_7.i
  %_9.i = zext i8 %_8 to i64
  %_8.i = and i64 %_10.i, %_9.i
  %_4.i = xor i64 %_5.i, %_8.i
  %_0.i = xor i64 %_4.i, %_11.i
  %rest.0.1 = getelementptr inbounds nuw i8, ptr %bytes.sroa.0.09, i64 2
  %_8.1 = load i8, ptr %rest.0, align 1, !noundef !6
  %_6.i.1 = shl i64 %_0.i, 5
  %_7.i.1 = lshr i64 %_0.i, 3
  %_5.i.1 = xor i64 %_6.i.1, %_7.i.1
  %_9.i.1 = zext i8 %_8.1 to i64
  %_8.i.1 = and i64 %_10.i, %_9.i.1
  %_4.i.1 = xor i64 %_5.i.1, %_8.i.1
  %_0.i.1 = xor i64 %_4.i.1, %_11.i
  %niter.next.1 = add i64 %niter, 2
  %niter.ncmp.1 = icmp eq i64 %niter.next.1, %unroll_iter
  br i1 %niter.ncmp.1, label %bb4.loopexit.unr-lcssa, label %bb2
}

; checksum::fold
; Function Attrs: nofree noinline norecurse nosync nounwind nonlazybind memory(argmem: read) uwtable
define internal fastcc noundef range(i64 0, 256) i64 @_ZN8checksum4fold17h58b4bd42baffd145E(ptr noalias noundef nonnull readonly align 1 captures(none) %0, i64 noundef range(i64 0, -9223372036854775808) %1) unnamed_addr #0 {
start:
  %_4.not6 = icmp eq i64 %1, 0
  br i1 %_4.not6, label %bb4, label %bb2.preheader

bb2.preheader:                                    ; preds = %start
  %xtraiter = and i64 %1, 7
  %2 = icmp samesign ult i64 %1, 8
  br i1 %2, label %bb2.epil.preheader, label %bb2.preheader.new

bb2.preheader.new:                                ; preds = %bb2.preheader
  %unroll_iter = and i64 %1, 9223372036854775800
  br label %bb2

bb4.loopexit.unr-lcssa:                           ; preds = %bb2
  %lcmp.mod.not = icmp eq i64 %xtraiter, 0
  br i1 %lcmp.mod.not, label %bb4, label %bb2.epil.preheader

bb2.epil.preheader:                               ; preds = %bb4.loopexit.unr-lcssa, %bb2.preheader
  %bytes.sroa.0.09.epil.init = phi ptr [ %0, %bb2.preheader ], [ %rest.0.7, %bb4.loopexit.unr-lcssa ]
  %state.sroa.0.07.epil.init = phi i64 [ 7, %bb2.preheader ], [ %_0.i.7, %bb4.loopexit.unr-lcssa ]
  %lcmp.mod2 = icmp ne i64 %xtraiter, 0
  tail call void @llvm.assume(i1 %lcmp.mod2)
  br label %bb2.epil

bb2.epil:                                         ; preds = %bb2.epil, %bb2.epil.preheader
  %bytes.sroa.0.09.epil = phi ptr [ %rest.0.epil, %bb2.epil ], [ %bytes.sroa.0.09.epil.init, %bb2.epil.preheader ]
  %state.sroa.0.07.epil = phi i64 [ %_0.i.epil, %bb2.epil ], [ %state.sroa.0.07.epil.init, %bb2.epil.preheader ]
  %epil.iter = phi i64 [ %epil.iter.next, %bb2.epil ], [ 0, %bb2.epil.preheader ]
  %rest.0.epil = getelementptr inbounds nuw i8, ptr %bytes.sroa.0.09.epil, i64 1
  %_8.epil = load i8, ptr %bytes.sroa.0.09.epil, align 1, !noundef !6
  %_4.i.epil = zext i8 %_8.epil to i64
  %_0.i.epil = xor i64 %state.sroa.0.07.epil, %_4.i.epil
  %epil.iter.next = add i64 %epil.iter, 1
  %epil.iter.cmp.not = icmp eq i64 %epil.iter.next, %xtraiter
  br i1 %epil.iter.cmp.not, label %bb4, label %bb2.epil, !llvm.loop !7

bb4:                                              ; preds = %bb4.loopexit.unr-lcssa, %bb2.epil, %start
  %state.sroa.0.0.lcssa = phi i64 [ 7, %start ], [ %_0.i.7, %bb4.loopexit.unr-lcssa ], [ %_0.i.epil, %bb2.epil ]
  ret i64 %state.sroa.0.0.lcssa

bb2:                                              ; preds = %bb2, %bb2.preheader.new
  %bytes.sroa.0.09 = phi ptr [ %0, %bb2.preheader.new ], [ %rest.0.7, %bb2 ]
  %state.sroa.0.07 = phi i64 [ 7, %bb2.preheader.new ], [ %_0.i.7, %bb2 ]
  %niter = phi i64 [ 0, %bb2.preheader.new ], [ %niter.next.7, %bb2 ]
  %rest.0 = getelementptr inbounds nuw i8, ptr %bytes.sroa.0.09, i64 1
  %_8 = load i8, ptr %bytes.sroa.0.09, align 1, !noundef !6
  %_4.i = zext i8 %_8 to i64
  %_0.i = xor i64 %state.sroa.0.07, %_4.i
  %rest.0.1 = getelementptr inbounds nuw i8, ptr %bytes.sroa.0.09, i64 2
  %_8.1 = load i8, ptr %rest.0, align 1, !noundef !6
  %_4.i.1 = zext i8 %_8.1 to i64
  %_0.i.1 = xor i64 %_0.i, %_4.i.1
  %rest.0.2 = getelementptr inbounds nuw i8, ptr %bytes.sroa.0.09, i64 3
  %_8.2 = load i8, ptr %rest.0.1, align 1, !noundef !6
  %_4.i.2 = zext i8 %_8.2 to i64
  %_0.i.2 = xor i64 %_0.i.1, %_4.i.2
  %rest.0.3 = getelementptr inbounds nuw i8, ptr %bytes.sroa.0.09, i64 4
  %_8.3 = load i8, ptr %rest.0.2, align 1, !noundef !6
  %_4.i.3 = zext i8 %_8.3 to i64
  %_0.i.3 = xor i64 %_0.i.2, %_4.i.3
  %rest.0.4 = getelementptr inbounds nuw i8, ptr %bytes.sroa.0.09, i64 5
  %_8.4 = load i8, ptr %rest.0.3, align 1, !noundef !6
  %_4.i.4 = zext i8 %_8.4 to i64
  %_0.i.4 = xor i64 %_0.i.3, %_4.i.4
  %rest.0.5 = getelementptr inbounds nuw i8, ptr %bytes.sroa.0.09, i64 6
  %_8.5 = load i8, ptr %rest.0.4, align 1, !noundef !6
  %_4.i.5 = zext i8 %_8.5 to i64
  %_0.i.5 = xor i64 %_0.i.4, %_4.i.5
  %rest.0.6 = getelementptr inbounds nuw i8, ptr %bytes.sroa.0.09, i64 7
  %_8.6 = load i8, ptr %rest.0.5, align 1, !noundef !6
  %_4.i.6 = zext i8 %_8.6 to i64
  %_0.i.6 = xor i64 %_0.i.5, %_4.i.6
  %rest.0.7 = getelementptr inbounds nuw i8, ptr %bytes.sroa.0.09, i64 8
  %_8.7 = load i8, ptr %rest.0.6, align 1, !noundef !6
  %_4.i.7 = zext i8 %_8.7 to i64
  %_0.i.7 = xor i64 %_0.i.6, %_4.i.7
  %niter.next.7 = add i64 %niter, 8
  %niter.ncmp.7 = icmp eq i64 %niter.next.7, %unroll_iter
  br i1 %niter.ncmp.7, label %bb4.loopexit.unr-lcssa, label %bb2
}

; checksum::checksum
; Function Attrs: nofree noinline norecurse nosync nounwind nonlazybind memory(read, inaccessiblemem: none, target_mem0: none, target_mem1: none) uwtable
define noundef i64 @_ZN8checksum8checksum17hfc42c1b13569972fE(ptr noalias noundef readonly align 8 captures(none) dereferenceable(24) %method, ptr noalias noundef nonnull readonly align 1 captures(none) %bytes.0, i64 noundef range(i64 0, -9223372036854775808) %bytes.1) unnamed_addr #1 {
start:
  %_7 = alloca [16 x i8], align 8
  %_3 = load i64, ptr %method, align 8, !range !9, !noundef !6
  %0 = trunc nuw i64 %_3 to i1
  br i1 %0, label %bb2, label %bb3

bb2:                                              ; preds = %start
  %1 = getelementptr inbounds nuw i8, ptr %method, i64 8
  %mask = load i64, ptr %1, align 8, !noundef !6
  %2 = getelementptr inbounds nuw i8, ptr %method, i64 16
  %key = load i64, ptr %2, align 8, !noundef !6
  call void @llvm.lifetime.start.p0(ptr nonnull %_7)
  store i64 %mask, ptr %_7, align 8
  %3 = getelementptr inbounds nuw i8, ptr %_7, i64 8
  store i64 %key, ptr %3, align 8
; call checksum::fold
  %4 = call fastcc noundef i64 @_ZN8checksum4fold17h22d04b76e71f742aE(ptr noalias noundef readonly align 8 captures(address, read_provenance) dereferenceable(16) %_7, ptr noalias noundef nonnull readonly align 1 captures(address, read_provenance) %bytes.0, i64 noundef %bytes.1) #4
  call void @llvm.lifetime.end.p0(ptr nonnull %_7)
  br label %bb5

bb3:                                              ; preds = %start
; call checksum::fold
  %5 = tail call fastcc noundef i64 @_ZN8checksum4fold17h58b4bd42baffd145E(ptr noalias noundef nonnull readonly align 1 captures(address, read_provenance) %bytes.0, i64 noundef %bytes.1) #4
  br label %bb5

bb5:                                              ; preds = %bb2, %bb3
  %_0.sroa.0.0 = phi i64 [ %4, %bb2 ], [ %5, %bb3 ]
  ret i64 %_0.sroa.0.0
}

; Function Attrs: mustprogress nocallback nofree nosync nounwind willreturn memory(argmem: readwrite)
declare void @llvm.lifetime.start.p0(ptr captures(none)) #2

; Function Attrs: mustprogress nocallback nofree nosync nounwind willreturn memory(argmem: readwrite)
declare void @llvm.lifetime.end.p0(ptr captures(none)) #2

; Function Attrs: nocallback nofree nosync nounwind willreturn memory(inaccessiblemem: write)
declare void @llvm.assume(i1 noundef) #3

attributes #0 = { nofree noinline norecurse nosync nounwind nonlazybind memory(argmem: read) uwtable "probe-stack"="inline-asm" "target-cpu"="x86-64" }
attributes #1 = { nofree noinline norecurse nosync nounwind nonlazybind memory(read, inaccessiblemem: none, target_mem0: none, target_mem1: none) uwtable "probe-stack"="inline-asm" "target-cpu"="x86-64" }
attributes #2 = { mustprogress nocallback nofree nosync nounwind willreturn memory(argmem: readwrite) }
attributes #3 = { nocallback nofree nosync nounwind willreturn memory(inaccessiblemem: write) }
attributes #4 = { noinline }

!llvm.module.flags = !{!0, !1}
!llvm.ident = !{!2}

!0 = !{i32 8, !"PIC Level", i32 2}
!1 = !{i32 2, !"RtLibUseGOT", i32 1}
!2 = !{!"rustc version 1.95.0 (59807616e 2026-04-14)"}
!3 = !{!4}
!4 = distinct !{!4, !5, !"_ZN51_$LT$checksum..Shift$u20$as$u20$checksum..Mixer$GT$3mix17he50deccd051564faE: %self"}
!5 = distinct !{!5, !"_ZN51_$LT$checksum..Shift$u20$as$u20$checksum..Mixer$GT$3mix17he50deccd051564faE"}
!6 = !{}
!7 = distinct !{!7, !8}
!8 = !{!"llvm.loop.unroll.disable"}
!9 = !{i64 0, i64 2}
