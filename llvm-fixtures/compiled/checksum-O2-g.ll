; ModuleID = 'checksum.8a8bc9ff600f38d9-cgu.0'
source_filename = "checksum.8a8bc9ff600f38d9-cgu.0"
target datalayout = "e-m:e-p270:32:32-p271:32:32-p272:64:64-i64:64-i128:128-f80:128-n8:16:32:64-S128"
target triple = "x86_64-unknown-linux-gnu"

; checksum::fold
; Function Attrs: nofree noinline norecurse nosync nounwind nonlazybind memory(argmem: read) uwtable
define internal fastcc noundef i64 @_ZN8checksum4fold17h22d04b76e71f742aE(ptr noalias noundef nonnull readonly align 8 captures(none) dereferenceable(16) %mixer, ptr noalias noundef nonnull readonly align 1 captures(none) %0, i64 noundef range(i64 0, -9223372036854775808) %1) unnamed_addr #0 !dbg !7 {
start:
    #dbg_value(ptr %0, !29, !DIExpression(DW_OP_LLVM_fragment, 0, 64), !38)
    #dbg_value(i64 %1, !29, !DIExpression(DW_OP_LLVM_fragment, 64, 64), !38)
    #dbg_value(ptr %mixer, !28, !DIExpression(), !38)
    #dbg_value(i64 7, !30, !DIExpression(), !39)
  %_4.not6 = icmp eq i64 %1, 0, !dbg !40
  br i1 %_4.not6, label %bb4, label %bb2.lr.ph, !dbg !40

bb2.lr.ph:                                        ; preds = %start
  %_10.i = load i64, ptr %mixer, align 8, !alias.scope !41, !noundef !19
  %2 = getelementptr inbounds nuw i8, ptr %mixer, i64 8
  %_11.i = load i64, ptr %2, align 8, !alias.scope !41, !noundef !19
  %xtraiter = and i64 %1, 1, !dbg !40
  %3 = icmp eq i64 %1, 1, !dbg !40
  br i1 %3, label %bb2.epil.preheader, label %bb2.lr.ph.new, !dbg !40

bb2.lr.ph.new:                                    ; preds = %bb2.lr.ph
  %unroll_iter = and i64 %1, 9223372036854775806, !dbg !40
  br label %bb2, !dbg !40

bb4.loopexit.unr-lcssa:                           ; preds = %bb2
  %lcmp.mod.not = icmp eq i64 %xtraiter, 0, !dbg !40
  br i1 %lcmp.mod.not, label %bb4, label %bb2.epil.preheader, !dbg !40

bb2.epil.preheader:                               ; preds = %bb4.loopexit.unr-lcssa, %bb2.lr.ph
  %bytes.sroa.0.09.epil.init = phi ptr [ %0, %bb2.lr.ph ], [ %rest.0.1, %bb4.loopexit.unr-lcssa ]
  %state.sroa.0.07.epil.init = phi i64 [ 7, %bb2.lr.ph ], [ %_0.i.1, %bb4.loopexit.unr-lcssa ]
  %lcmp.mod11 = icmp ne i64 %xtraiter, 0, !dbg !40
  tail call void @llvm.assume(i1 %lcmp.mod11), !dbg !40
    #dbg_value(ptr %bytes.sroa.0.09.epil.init, !29, !DIExpression(DW_OP_LLVM_fragment, 0, 64), !38)
    #dbg_value(i64 poison, !29, !DIExpression(DW_OP_LLVM_fragment, 64, 64), !38)
    #dbg_value(i64 %state.sroa.0.07.epil.init, !30, !DIExpression(), !39)
    #dbg_value(ptr %bytes.sroa.0.09.epil.init, !32, !DIExpression(), !44)
    #dbg_value(ptr %bytes.sroa.0.09.epil.init, !35, !DIExpression(DW_OP_plus_uconst, 1, DW_OP_stack_value, DW_OP_LLVM_fragment, 0, 64), !44)
    #dbg_value(i64 poison, !35, !DIExpression(DW_OP_constu, 1, DW_OP_minus, DW_OP_stack_value, DW_OP_LLVM_fragment, 64, 64), !44)
  %_8.epil = load i8, ptr %bytes.sroa.0.09.epil.init, align 1, !dbg !45, !noundef !19
    #dbg_value(ptr %mixer, !46, !DIExpression(), !54)
    #dbg_value(i64 %state.sroa.0.07.epil.init, !52, !DIExpression(), !54)
    #dbg_value(i8 %_8.epil, !53, !DIExpression(), !54)
  %_6.i.epil = shl i64 %state.sroa.0.07.epil.init, 5, !dbg !56
  %_7.i.epil = lshr i64 %state.sroa.0.07.epil.init, 3, !dbg !57
  %_5.i.epil = xor i64 %_6.i.epil, %_7.i.epil, !dbg !56
  %_9.i.epil = zext i8 %_8.epil to i64, !dbg !58
  %_8.i.epil = and i64 %_10.i, %_9.i.epil, !dbg !59
  %_4.i.epil = xor i64 %_5.i.epil, %_8.i.epil, !dbg !56
  %_0.i.epil = xor i64 %_4.i.epil, %_11.i, !dbg !56
    #dbg_value(ptr %bytes.sroa.0.09.epil.init, !29, !DIExpression(DW_OP_plus_uconst, 1, DW_OP_stack_value, DW_OP_LLVM_fragment, 0, 64), !38)
    #dbg_value(i64 poison, !29, !DIExpression(DW_OP_constu, 1, DW_OP_minus, DW_OP_stack_value, DW_OP_LLVM_fragment, 64, 64), !38)
    #dbg_value(i64 %_0.i.epil, !30, !DIExpression(), !39)
  br label %bb4, !dbg !60

bb4:                                              ; preds = %bb2.epil.preheader, %bb4.loopexit.unr-lcssa, %start
  %state.sroa.0.0.lcssa = phi i64 [ 7, %start ], [ %_0.i.1, %bb4.loopexit.unr-lcssa ], [ %_0.i.epil, %bb2.epil.preheader ], !dbg !38
  ret i64 %state.sroa.0.0.lcssa, !dbg !60

bb2:                                              ; preds = %bb2, %bb2.lr.ph.new
  %bytes.sroa.0.09 = phi ptr [ %0, %bb2.lr.ph.new ], [ %rest.0.1, %bb2 ]
  %state.sroa.0.07 = phi i64 [ 7, %bb2.lr.ph.new ], [ %_0.i.1, %bb2 ]
  %niter = phi i64 [ 0, %bb2.lr.ph.new ], [ %niter.next.1, %bb2 ]
    #dbg_value(ptr %bytes.sroa.0.09, !29, !DIExpression(DW_OP_LLVM_fragment, 0, 64), !38)
    #dbg_value(i64 poison, !29, !DIExpression(DW_OP_LLVM_fragment, 64, 64), !38)
    #dbg_value(i64 %state.sroa.0.07, !30, !DIExpression(), !39)
    #dbg_value(ptr %bytes.sroa.0.09, !32, !DIExpression(), !44)
  %rest.0 = getelementptr inbounds nuw i8, ptr %bytes.sroa.0.09, i64 1, !dbg !61
    #dbg_value(ptr %rest.0, !35, !DIExpression(DW_OP_LLVM_fragment, 0, 64), !44)
    #dbg_value(i64 poison, !35, !DIExpression(DW_OP_constu, 1, DW_OP_minus, DW_OP_stack_value, DW_OP_LLVM_fragment, 64, 64), !44)
  %_8 = load i8, ptr %bytes.sroa.0.09, align 1, !dbg !45, !noundef !19
    #dbg_value(ptr %mixer, !46, !DIExpression(), !54)
    #dbg_value(i64 %state.sroa.0.07, !52, !DIExpression(), !54)
    #dbg_value(i8 %_8, !53, !DIExpression(), !54)
  %_6.i = shl i64 %state.sroa.0.07, 5, !dbg !56
  %_7.i = lshr i64 %state.sroa.0.07, 3, !dbg !57
  %_5.i = xor i64 %_6.i, %_7.i, !dbg !56
  %_9.i = zext i8 %_8 to i64, !dbg !58
  %_8.i = and i64 %_10.i, %_9.i, !dbg !59
  %_4.i = xor i64 %_5.i, %_8.i, !dbg !56
  %_0.i = xor i64 %_4.i, %_11.i, !dbg !56
    #dbg_value(ptr %rest.0, !29, !DIExpression(DW_OP_LLVM_fragment, 0, 64), !38)
    #dbg_value(i64 poison, !29, !DIExpression(DW_OP_constu, 1, DW_OP_minus, DW_OP_stack_value, DW_OP_LLVM_fragment, 64, 64), !38)
    #dbg_value(i64 %_0.i, !30, !DIExpression(), !39)
    #dbg_value(ptr %rest.0, !29, !DIExpression(DW_OP_LLVM_fragment, 0, 64), !38)
    #dbg_value(i64 poison, !29, !DIExpression(DW_OP_constu, 1, DW_OP_minus, DW_OP_stack_value, DW_OP_LLVM_fragment, 64, 64), !38)
    #dbg_value(ptr %rest.0, !32, !DIExpression(), !44)
  %rest.0.1 = getelementptr inbounds nuw i8, ptr %bytes.sroa.0.09, i64 2, !dbg !61
    #dbg_value(ptr %rest.0.1, !35, !DIExpression(DW_OP_LLVM_fragment, 0, 64), !44)
    #dbg_value(i64 poison, !35, !DIExpression(DW_OP_constu, 2, DW_OP_minus, DW_OP_stack_value, DW_OP_LLVM_fragment, 64, 64), !44)
  %_8.1 = load i8, ptr %rest.0, align 1, !dbg !45, !noundef !19
    #dbg_value(i64 %_0.i, !52, !DIExpression(), !54)
    #dbg_value(i8 %_8.1, !53, !DIExpression(), !54)
  %_6.i.1 = shl i64 %_0.i, 5, !dbg !56
  %_7.i.1 = lshr i64 %_0.i, 3, !dbg !57
  %_5.i.1 = xor i64 %_6.i.1, %_7.i.1, !dbg !56
  %_9.i.1 = zext i8 %_8.1 to i64, !dbg !58
  %_8.i.1 = and i64 %_10.i, %_9.i.1, !dbg !59
  %_4.i.1 = xor i64 %_5.i.1, %_8.i.1, !dbg !56
  %_0.i.1 = xor i64 %_4.i.1, %_11.i, !dbg !56
    #dbg_value(ptr %rest.0.1, !29, !DIExpression(DW_OP_LLVM_fragment, 0, 64), !38)
    #dbg_value(i64 poison, !29, !DIExpression(DW_OP_constu, 2, DW_OP_minus, DW_OP_stack_value, DW_OP_LLVM_fragment, 64, 64), !38)
    #dbg_value(i64 %_0.i.1, !30, !DIExpression(), !39)
  %niter.next.1 = add i64 %niter, 2, !dbg !40
  %niter.ncmp.1 = icmp eq i64 %niter.next.1, %unroll_iter, !dbg !40
  br i1 %niter.ncmp.1, label %bb4.loopexit.unr-lcssa, label %bb2, !dbg !40
}

; checksum::fold
; Function Attrs: nofree noinline norecurse nosync nounwind nonlazybind memory(argmem: read) uwtable
define internal fastcc noundef range(i64 0, 256) i64 @_ZN8checksum4fold17h58b4bd42baffd145E(ptr noalias noundef nonnull readonly align 1 captures(none) %0, i64 noundef range(i64 0, -9223372036854775808) %1) unnamed_addr #0 !dbg !62 {
start:
    #dbg_value(ptr %0, !69, !DIExpression(DW_OP_LLVM_fragment, 0, 64), !77)
    #dbg_value(i64 %1, !69, !DIExpression(DW_OP_LLVM_fragment, 64, 64), !77)
    #dbg_value(ptr inttoptr (i64 1 to ptr), !68, !DIExpression(), !77)
    #dbg_value(i64 7, !70, !DIExpression(), !78)
  %_4.not6 = icmp eq i64 %1, 0, !dbg !79
  br i1 %_4.not6, label %bb4, label %bb2.preheader, !dbg !79

bb2.preheader:                                    ; preds = %start
  %xtraiter = and i64 %1, 7, !dbg !79
  %2 = icmp samesign ult i64 %1, 8, !dbg !79
  br i1 %2, label %bb2.epil.preheader, label %bb2.preheader.new, !dbg !79

bb2.preheader.new:                                ; preds = %bb2.preheader
  %unroll_iter = and i64 %1, 9223372036854775800, !dbg !79
  br label %bb2, !dbg !79

bb4.loopexit.unr-lcssa:                           ; preds = %bb2
  %lcmp.mod.not = icmp eq i64 %xtraiter, 0, !dbg !79
  br i1 %lcmp.mod.not, label %bb4, label %bb2.epil.preheader, !dbg !79

bb2.epil.preheader:                               ; preds = %bb4.loopexit.unr-lcssa, %bb2.preheader
  %bytes.sroa.0.09.epil.init = phi ptr [ %0, %bb2.preheader ], [ %rest.0.7, %bb4.loopexit.unr-lcssa ]
  %state.sroa.0.07.epil.init = phi i64 [ 7, %bb2.preheader ], [ %_0.i.7, %bb4.loopexit.unr-lcssa ]
  %lcmp.mod2 = icmp ne i64 %xtraiter, 0, !dbg !79
  tail call void @llvm.assume(i1 %lcmp.mod2), !dbg !79
  br label %bb2.epil, !dbg !79

bb2.epil:                                         ; preds = %bb2.epil, %bb2.epil.preheader
  %bytes.sroa.0.09.epil = phi ptr [ %rest.0.epil, %bb2.epil ], [ %bytes.sroa.0.09.epil.init, %bb2.epil.preheader ]
  %state.sroa.0.07.epil = phi i64 [ %_0.i.epil, %bb2.epil ], [ %state.sroa.0.07.epil.init, %bb2.epil.preheader ]
  %epil.iter = phi i64 [ %epil.iter.next, %bb2.epil ], [ 0, %bb2.epil.preheader ]
    #dbg_value(ptr %bytes.sroa.0.09.epil, !69, !DIExpression(DW_OP_LLVM_fragment, 0, 64), !77)
    #dbg_value(i64 poison, !69, !DIExpression(DW_OP_LLVM_fragment, 64, 64), !77)
    #dbg_value(i64 %state.sroa.0.07.epil, !70, !DIExpression(), !78)
    #dbg_value(ptr %bytes.sroa.0.09.epil, !72, !DIExpression(), !80)
  %rest.0.epil = getelementptr inbounds nuw i8, ptr %bytes.sroa.0.09.epil, i64 1, !dbg !81
    #dbg_value(ptr %rest.0.epil, !74, !DIExpression(DW_OP_LLVM_fragment, 0, 64), !80)
    #dbg_value(i64 poison, !74, !DIExpression(DW_OP_constu, 1, DW_OP_minus, DW_OP_stack_value, DW_OP_LLVM_fragment, 64, 64), !80)
  %_8.epil = load i8, ptr %bytes.sroa.0.09.epil, align 1, !dbg !82, !noundef !19
    #dbg_value(ptr inttoptr (i64 1 to ptr), !83, !DIExpression(), !91)
    #dbg_value(i64 %state.sroa.0.07.epil, !89, !DIExpression(), !91)
    #dbg_value(i8 %_8.epil, !90, !DIExpression(), !91)
  %_4.i.epil = zext i8 %_8.epil to i64, !dbg !93
  %_0.i.epil = xor i64 %state.sroa.0.07.epil, %_4.i.epil, !dbg !94
    #dbg_value(ptr %rest.0.epil, !69, !DIExpression(DW_OP_LLVM_fragment, 0, 64), !77)
    #dbg_value(i64 poison, !69, !DIExpression(DW_OP_constu, 1, DW_OP_minus, DW_OP_stack_value, DW_OP_LLVM_fragment, 64, 64), !77)
    #dbg_value(i64 %_0.i.epil, !70, !DIExpression(), !78)
  %epil.iter.next = add i64 %epil.iter, 1, !dbg !79
  %epil.iter.cmp.not = icmp eq i64 %epil.iter.next, %xtraiter, !dbg !79
  br i1 %epil.iter.cmp.not, label %bb4, label %bb2.epil, !dbg !79, !llvm.loop !95

bb4:                                              ; preds = %bb4.loopexit.unr-lcssa, %bb2.epil, %start
  %state.sroa.0.0.lcssa = phi i64 [ 7, %start ], [ %_0.i.7, %bb4.loopexit.unr-lcssa ], [ %_0.i.epil, %bb2.epil ], !dbg !77
  ret i64 %state.sroa.0.0.lcssa, !dbg !97

bb2:                                              ; preds = %bb2, %bb2.preheader.new
  %bytes.sroa.0.09 = phi ptr [ %0, %bb2.preheader.new ], [ %rest.0.7, %bb2 ]
  %state.sroa.0.07 = phi i64 [ 7, %bb2.preheader.new ], [ %_0.i.7, %bb2 ]
  %niter = phi i64 [ 0, %bb2.preheader.new ], [ %niter.next.7, %bb2 ]
    #dbg_value(ptr %bytes.sroa.0.09, !69, !DIExpression(DW_OP_LLVM_fragment, 0, 64), !77)
    #dbg_value(i64 poison, !69, !DIExpression(DW_OP_LLVM_fragment, 64, 64), !77)
    #dbg_value(i64 %state.sroa.0.07, !70, !DIExpression(), !78)
    #dbg_value(ptr %bytes.sroa.0.09, !72, !DIExpression(), !80)
  %rest.0 = getelementptr inbounds nuw i8, ptr %bytes.sroa.0.09, i64 1, !dbg !81
    #dbg_value(ptr %rest.0, !74, !DIExpression(DW_OP_LLVM_fragment, 0, 64), !80)
    #dbg_value(i64 poison, !74, !DIExpression(DW_OP_constu, 1, DW_OP_minus, DW_OP_stack_value, DW_OP_LLVM_fragment, 64, 64), !80)
  %_8 = load i8, ptr %bytes.sroa.0.09, align 1, !dbg !82, !noundef !19
    #dbg_value(ptr inttoptr (i64 1 to ptr), !83, !DIExpression(), !91)
    #dbg_value(i64 %state.sroa.0.07, !89, !DIExpression(), !91)
    #dbg_value(i8 %_8, !90, !DIExpression(), !91)
  %_4.i = zext i8 %_8 to i64, !dbg !93
  %_0.i = xor i64 %state.sroa.0.07, %_4.i, !dbg !94
    #dbg_value(ptr %rest.0, !69, !DIExpression(DW_OP_LLVM_fragment, 0, 64), !77)
    #dbg_value(i64 poison, !69, !DIExpression(DW_OP_constu, 1, DW_OP_minus, DW_OP_stack_value, DW_OP_LLVM_fragment, 64, 64), !77)
    #dbg_value(i64 %_0.i, !70, !DIExpression(), !78)
    #dbg_value(ptr %rest.0, !69, !DIExpression(DW_OP_LLVM_fragment, 0, 64), !77)
    #dbg_value(i64 poison, !69, !DIExpression(DW_OP_constu, 1, DW_OP_minus, DW_OP_stack_value, DW_OP_LLVM_fragment, 64, 64), !77)
    #dbg_value(ptr %rest.0, !72, !DIExpression(), !80)
  %rest.0.1 = getelementptr inbounds nuw i8, ptr %bytes.sroa.0.09, i64 2, !dbg !81
    #dbg_value(ptr %rest.0.1, !74, !DIExpression(DW_OP_LLVM_fragment, 0, 64), !80)
    #dbg_value(i64 poison, !74, !DIExpression(DW_OP_constu, 2, DW_OP_minus, DW_OP_stack_value, DW_OP_LLVM_fragment, 64, 64), !80)
  %_8.1 = load i8, ptr %rest.0, align 1, !dbg !82, !noundef !19
    #dbg_value(i64 %_0.i, !89, !DIExpression(), !91)
    #dbg_value(i8 %_8.1, !90, !DIExpression(), !91)
  %_4.i.1 = zext i8 %_8.1 to i64, !dbg !93
  %_0.i.1 = xor i64 %_0.i, %_4.i.1, !dbg !94
    #dbg_value(ptr %rest.0.1, !69, !DIExpression(DW_OP_LLVM_fragment, 0, 64), !77)
    #dbg_value(i64 poison, !69, !DIExpression(DW_OP_constu, 2, DW_OP_minus, DW_OP_stack_value, DW_OP_LLVM_fragment, 64, 64), !77)
    #dbg_value(i64 %_0.i.1, !70, !DIExpression(), !78)
    #dbg_value(ptr %rest.0.1, !69, !DIExpression(DW_OP_LLVM_fragment, 0, 64), !77)
    #dbg_value(i64 poison, !69, !DIExpression(DW_OP_constu, 2, DW_OP_minus, DW_OP_stack_value, DW_OP_LLVM_fragment, 64, 64), !77)
    #dbg_value(ptr %rest.0.1, !72, !DIExpression(), !80)
  %rest.0.2 = getelementptr inbounds nuw i8, ptr %bytes.sroa.0.09, i64 3, !dbg !81
    #dbg_value(ptr %rest.0.2, !74, !DIExpression(DW_OP_LLVM_fragment, 0, 64), !80)
    #dbg_value(i64 poison, !74, !DIExpression(DW_OP_constu, 3, DW_OP_minus, DW_OP_stack_value, DW_OP_LLVM_fragment, 64, 64), !80)
  %_8.2 = load i8, ptr %rest.0.1, align 1, !dbg !82, !noundef !19
    #dbg_value(i64 %_0.i.1, !89, !DIExpression(), !91)
    #dbg_value(i8 %_8.2, !90, !DIExpression(), !91)
  %_4.i.2 = zext i8 %_8.2 to i64, !dbg !93
  %_0.i.2 = xor i64 %_0.i.1, %_4.i.2, !dbg !94
    #dbg_value(ptr %rest.0.2, !69, !DIExpression(DW_OP_LLVM_fragment, 0, 64), !77)
    #dbg_value(i64 poison, !69, !DIExpression(DW_OP_constu, 3, DW_OP_minus, DW_OP_stack_value, DW_OP_LLVM_fragment, 64, 64), !77)
    #dbg_value(i64 %_0.i.2, !70, !DIExpression(), !78)
    #dbg_value(ptr %rest.0.2, !69, !DIExpression(DW_OP_LLVM_fragment, 0, 64), !77)
    #dbg_value(i64 poison, !69, !DIExpression(DW_OP_constu, 3, DW_OP_minus, DW_OP_stack_value, DW_OP_LLVM_fragment, 64, 64), !77)
    #dbg_value(ptr %rest.0.2, !72, !DIExpression(), !80)
  %rest.0.3 = getelementptr inbounds nuw i8, ptr %bytes.sroa.0.09, i64 4, !dbg !81
    #dbg_value(ptr %rest.0.3, !74, !DIExpression(DW_OP_LLVM_fragment, 0, 64), !80)
    #dbg_value(i64 poison, !74, !DIExpression(DW_OP_constu, 4, DW_OP_minus, DW_OP_stack_value, DW_OP_LLVM_fragment, 64, 64), !80)
  %_8.3 = load i8, ptr %rest.0.2, align 1, !dbg !82, !noundef !19
    #dbg_value(i64 %_0.i.2, !89, !DIExpression(), !91)
    #dbg_value(i8 %_8.3, !90, !DIExpression(), !91)
  %_4.i.3 = zext i8 %_8.3 to i64, !dbg !93
  %_0.i.3 = xor i64 %_0.i.2, %_4.i.3, !dbg !94
    #dbg_value(ptr %rest.0.3, !69, !DIExpression(DW_OP_LLVM_fragment, 0, 64), !77)
    #dbg_value(i64 poison, !69, !DIExpression(DW_OP_constu, 4, DW_OP_minus, DW_OP_stack_value, DW_OP_LLVM_fragment, 64, 64), !77)
    #dbg_value(i64 %_0.i.3, !70, !DIExpression(), !78)
    #dbg_value(ptr %rest.0.3, !69, !DIExpression(DW_OP_LLVM_fragment, 0, 64), !77)
    #dbg_value(i64 poison, !69, !DIExpression(DW_OP_constu, 4, DW_OP_minus, DW_OP_stack_value, DW_OP_LLVM_fragment, 64, 64), !77)
    #dbg_value(ptr %rest.0.3, !72, !DIExpression(), !80)
  %rest.0.4 = getelementptr inbounds nuw i8, ptr %bytes.sroa.0.09, i64 5, !dbg !81
    #dbg_value(ptr %rest.0.4, !74, !DIExpression(DW_OP_LLVM_fragment, 0, 64), !80)
    #dbg_value(i64 poison, !74, !DIExpression(DW_OP_constu, 5, DW_OP_minus, DW_OP_stack_value, DW_OP_LLVM_fragment, 64, 64), !80)
  %_8.4 = load i8, ptr %rest.0.3, align 1, !dbg !82, !noundef !19
    #dbg_value(i64 %_0.i.3, !89, !DIExpression(), !91)
    #dbg_value(i8 %_8.4, !90, !DIExpression(), !91)
  %_4.i.4 = zext i8 %_8.4 to i64, !dbg !93
  %_0.i.4 = xor i64 %_0.i.3, %_4.i.4, !dbg !94
    #dbg_value(ptr %rest.0.4, !69, !DIExpression(DW_OP_LLVM_fragment, 0, 64), !77)
    #dbg_value(i64 poison, !69, !DIExpression(DW_OP_constu, 5, DW_OP_minus, DW_OP_stack_value, DW_OP_LLVM_fragment, 64, 64), !77)
    #dbg_value(i64 %_0.i.4, !70, !DIExpression(), !78)
    #dbg_value(ptr %rest.0.4, !69, !DIExpression(DW_OP_LLVM_fragment, 0, 64), !77)
    #dbg_value(i64 poison, !69, !DIExpression(DW_OP_constu, 5, DW_OP_minus, DW_OP_stack_value, DW_OP_LLVM_fragment, 64, 64), !77)
    #dbg_value(ptr %rest.0.4, !72, !DIExpression(), !80)
  %rest.0.5 = getelementptr inbounds nuw i8, ptr %bytes.sroa.0.09, i64 6, !dbg !81
    #dbg_value(ptr %rest.0.5, !74, !DIExpression(DW_OP_LLVM_fragment, 0, 64), !80)
    #dbg_value(i64 poison, !74, !DIExpression(DW_OP_constu, 6, DW_OP_minus, DW_OP_stack_value, DW_OP_LLVM_fragment, 64, 64), !80)
  %_8.5 = load i8, ptr %rest.0.4, align 1, !dbg !82, !noundef !19
    #dbg_value(i64 %_0.i.4, !89, !DIExpression(), !91)
    #dbg_value(i8 %_8.5, !90, !DIExpression(), !91)
  %_4.i.5 = zext i8 %_8.5 to i64, !dbg !93
  %_0.i.5 = xor i64 %_0.i.4, %_4.i.5, !dbg !94
    #dbg_value(ptr %rest.0.5, !69, !DIExpression(DW_OP_LLVM_fragment, 0, 64), !77)
    #dbg_value(i64 poison, !69, !DIExpression(DW_OP_constu, 6, DW_OP_minus, DW_OP_stack_value, DW_OP_LLVM_fragment, 64, 64), !77)
    #dbg_value(i64 %_0.i.5, !70, !DIExpression(), !78)
    #dbg_value(ptr %rest.0.5, !69, !DIExpression(DW_OP_LLVM_fragment, 0, 64), !77)
    #dbg_value(i64 poison, !69, !DIExpression(DW_OP_constu, 6, DW_OP_minus, DW_OP_stack_value, DW_OP_LLVM_fragment, 64, 64), !77)
    #dbg_value(ptr %rest.0.5, !72, !DIExpression(), !80)
  %rest.0.6 = getelementptr inbounds nuw i8, ptr %bytes.sroa.0.09, i64 7, !dbg !81
    #dbg_value(ptr %rest.0.6, !74, !DIExpression(DW_OP_LLVM_fragment, 0, 64), !80)
    #dbg_value(i64 poison, !74, !DIExpression(DW_OP_constu, 7, DW_OP_minus, DW_OP_stack_value, DW_OP_LLVM_fragment, 64, 64), !80)
  %_8.6 = load i8, ptr %rest.0.5, align 1, !dbg !82, !noundef !19
    #dbg_value(i64 %_0.i.5, !89, !DIExpression(), !91)
    #dbg_value(i8 %_8.6, !90, !DIExpression(), !91)
  %_4.i.6 = zext i8 %_8.6 to i64, !dbg !93
  %_0.i.6 = xor i64 %_0.i.5, %_4.i.6, !dbg !94
    #dbg_value(ptr %rest.0.6, !69, !DIExpression(DW_OP_LLVM_fragment, 0, 64), !77)
    #dbg_value(i64 poison, !69, !DIExpression(DW_OP_constu, 7, DW_OP_minus, DW_OP_stack_value, DW_OP_LLVM_fragment, 64, 64), !77)
    #dbg_value(i64 %_0.i.6, !70, !DIExpression(), !78)
    #dbg_value(ptr %rest.0.6, !69, !DIExpression(DW_OP_LLVM_fragment, 0, 64), !77)
    #dbg_value(i64 poison, !69, !DIExpression(DW_OP_constu, 7, DW_OP_minus, DW_OP_stack_value, DW_OP_LLVM_fragment, 64, 64), !77)
    #dbg_value(ptr %rest.0.6, !72, !DIExpression(), !80)
  %rest.0.7 = getelementptr inbounds nuw i8, ptr %bytes.sroa.0.09, i64 8, !dbg !81
    #dbg_value(ptr %rest.0.7, !74, !DIExpression(DW_OP_LLVM_fragment, 0, 64), !80)
    #dbg_value(i64 poison, !74, !DIExpression(DW_OP_constu, 8, DW_OP_minus, DW_OP_stack_value, DW_OP_LLVM_fragment, 64, 64), !80)
  %_8.7 = load i8, ptr %rest.0.6, align 1, !dbg !82, !noundef !19
    #dbg_value(i64 %_0.i.6, !89, !DIExpression(), !91)
    #dbg_value(i8 %_8.7, !90, !DIExpression(), !91)
  %_4.i.7 = zext i8 %_8.7 to i64, !dbg !93
  %_0.i.7 = xor i64 %_0.i.6, %_4.i.7, !dbg !94
    #dbg_value(ptr %rest.0.7, !69, !DIExpression(DW_OP_LLVM_fragment, 0, 64), !77)
    #dbg_value(i64 poison, !69, !DIExpression(DW_OP_constu, 8, DW_OP_minus, DW_OP_stack_value, DW_OP_LLVM_fragment, 64, 64), !77)
    #dbg_value(i64 %_0.i.7, !70, !DIExpression(), !78)
  %niter.next.7 = add i64 %niter, 8, !dbg !79
  %niter.ncmp.7 = icmp eq i64 %niter.next.7, %unroll_iter, !dbg !79
  br i1 %niter.ncmp.7, label %bb4.loopexit.unr-lcssa, label %bb2, !dbg !79
}

; checksum::checksum
; Function Attrs: nofree noinline norecurse nosync nounwind nonlazybind memory(read, inaccessiblemem: none, target_mem0: none, target_mem1: none) uwtable
define noundef i64 @_ZN8checksum8checksum17hfc42c1b13569972fE(ptr noalias noundef readonly align 8 captures(none) dereferenceable(24) %method, ptr noalias noundef nonnull readonly align 1 captures(none) %bytes.0, i64 noundef range(i64 0, -9223372036854775808) %bytes.1) unnamed_addr #1 !dbg !98 {
start:
  %_7 = alloca [16 x i8], align 8
    #dbg_value(ptr %method, !115, !DIExpression(), !120)
    #dbg_value(ptr %bytes.0, !116, !DIExpression(DW_OP_LLVM_fragment, 0, 64), !120)
    #dbg_value(i64 %bytes.1, !116, !DIExpression(DW_OP_LLVM_fragment, 64, 64), !120)
  %_3 = load i64, ptr %method, align 8, !dbg !121, !range !122, !noundef !19
  %0 = trunc nuw i64 %_3 to i1, !dbg !123
  br i1 %0, label %bb2, label %bb3, !dbg !123

bb2:                                              ; preds = %start
  %1 = getelementptr inbounds nuw i8, ptr %method, i64 8, !dbg !124
  %mask = load i64, ptr %1, align 8, !dbg !124, !noundef !19
    #dbg_value(i64 %mask, !117, !DIExpression(), !125)
  %2 = getelementptr inbounds nuw i8, ptr %method, i64 16, !dbg !126
  %key = load i64, ptr %2, align 8, !dbg !126, !noundef !19
    #dbg_value(i64 %key, !119, !DIExpression(), !125)
  call void @llvm.lifetime.start.p0(ptr nonnull %_7), !dbg !127
  store i64 %mask, ptr %_7, align 8, !dbg !127
  %3 = getelementptr inbounds nuw i8, ptr %_7, i64 8, !dbg !127
  store i64 %key, ptr %3, align 8, !dbg !127
; call checksum::fold
  %4 = call fastcc noundef i64 @_ZN8checksum4fold17h22d04b76e71f742aE(ptr noalias noundef readonly align 8 captures(address, read_provenance) dereferenceable(16) %_7, ptr noalias noundef nonnull readonly align 1 captures(address, read_provenance) %bytes.0, i64 noundef %bytes.1) #4, !dbg !128
  call void @llvm.lifetime.end.p0(ptr nonnull %_7), !dbg !129
  br label %bb5, !dbg !129

bb3:                                              ; preds = %start
; call checksum::fold
  %5 = tail call fastcc noundef i64 @_ZN8checksum4fold17h58b4bd42baffd145E(ptr noalias noundef nonnull readonly align 1 captures(address, read_provenance) %bytes.0, i64 noundef %bytes.1) #4, !dbg !130
  br label %bb5, !dbg !130

bb5:                                              ; preds = %bb2, %bb3
  %_0.sroa.0.0 = phi i64 [ %4, %bb2 ], [ %5, %bb3 ], !dbg !120
  ret i64 %_0.sroa.0.0, !dbg !131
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

!llvm.module.flags = !{!0, !1, !2, !3}
!llvm.ident = !{!4}
!llvm.dbg.cu = !{!5}

!0 = !{i32 8, !"PIC Level", i32 2}
!1 = !{i32 2, !"RtLibUseGOT", i32 1}
!2 = !{i32 7, !"Dwarf Version", i32 4}
!3 = !{i32 2, !"Debug Info Version", i32 3}
!4 = !{!"rustc version 1.95.0 (59807616e 2026-04-14)"}
!5 = distinct !DICompileUnit(language: DW_LANG_Rust, file: !6, producer: "clang LLVM (rustc version 1.95.0 (59807616e 2026-04-14))", isOptimized: true, runtimeVersion: 0, emissionKind: FullDebug, splitDebugInlining: false, nameTableKind: None)
!6 = !DIFile(filename: "llvm-fixtures/sources/checksum.rs/@/checksum.8a8bc9ff600f38d9-cgu.0", directory: ".")
!7 = distinct !DISubprogram(name: "fold<checksum::Shift>", linkageName: "_ZN8checksum4fold17h22d04b76e71f742aE", scope: !9, file: !8, line: 24, type: !10, scopeLine: 24, flags: DIFlagPrototyped, spFlags: DISPFlagLocalToUnit | DISPFlagDefinition | DISPFlagOptimized, unit: !5, templateParams: !36, retainedNodes: !27)
!8 = !DIFile(filename: "llvm-fixtures/sources/checksum.rs", directory: ".", checksumkind: CSK_MD5, checksum: "f1f510d40f41a614bcc2f94acac31380")
!9 = !DINamespace(name: "checksum", scope: null)
!10 = !DISubroutineType(types: !11)
!11 = !{!12, !13, !20}
!12 = !DIBasicType(name: "u64", size: 64, encoding: DW_ATE_unsigned)
!13 = !DIDerivedType(tag: DW_TAG_pointer_type, name: "&checksum::Shift", baseType: !14, size: 64, align: 64, dwarfAddressSpace: 0)
!14 = !DICompositeType(tag: DW_TAG_structure_type, name: "Shift", scope: !9, file: !15, size: 128, align: 64, flags: DIFlagPublic, elements: !16, templateParams: !19, identifier: "d0e83e02b8b83c05974c6a53a17b3ac3")
!15 = !DIFile(filename: "<unknown>", directory: "")
!16 = !{!17, !18}
!17 = !DIDerivedType(tag: DW_TAG_member, name: "__0", scope: !14, file: !15, baseType: !12, size: 64, align: 64, flags: DIFlagPublic)
!18 = !DIDerivedType(tag: DW_TAG_member, name: "__1", scope: !14, file: !15, baseType: !12, size: 64, align: 64, offset: 64, flags: DIFlagPublic)
!19 = !{}
!20 = !DICompositeType(tag: DW_TAG_structure_type, name: "&[u8]", file: !15, size: 128, align: 64, elements: !21, templateParams: !19, identifier: "31681e0c10b314f1f33e38b2779acbb4")
!21 = !{!22, !25}
!22 = !DIDerivedType(tag: DW_TAG_member, name: "data_ptr", scope: !20, file: !15, baseType: !23, size: 64, align: 64)
!23 = !DIDerivedType(tag: DW_TAG_pointer_type, baseType: !24, size: 64, align: 64, dwarfAddressSpace: 0)
!24 = !DIBasicType(name: "u8", size: 8, encoding: DW_ATE_unsigned)
!25 = !DIDerivedType(tag: DW_TAG_member, name: "length", scope: !20, file: !15, baseType: !26, size: 64, align: 64, offset: 64)
!26 = !DIBasicType(name: "usize", size: 64, encoding: DW_ATE_unsigned)
!27 = !{!28, !29, !30, !32, !35}
!28 = !DILocalVariable(name: "mixer", arg: 1, scope: !7, file: !8, line: 24, type: !13)
!29 = !DILocalVariable(name: "bytes", arg: 2, scope: !7, file: !8, line: 24, type: !20)
!30 = !DILocalVariable(name: "state", scope: !31, file: !8, line: 25, type: !12, align: 64)
!31 = distinct !DILexicalBlock(scope: !7, file: !8, line: 25, column: 5)
!32 = !DILocalVariable(name: "first", scope: !33, file: !8, line: 26, type: !34, align: 64)
!33 = distinct !DILexicalBlock(scope: !31, file: !8, line: 26, column: 42)
!34 = !DIDerivedType(tag: DW_TAG_pointer_type, name: "&u8", baseType: !24, size: 64, align: 64, dwarfAddressSpace: 0)
!35 = !DILocalVariable(name: "rest", scope: !33, file: !8, line: 26, type: !20, align: 64)
!36 = !{!37}
!37 = !DITemplateTypeParameter(name: "M", type: !14)
!38 = !DILocation(line: 0, scope: !7)
!39 = !DILocation(line: 0, scope: !31)
!40 = !DILocation(line: 26, column: 15, scope: !33)
!41 = !{!42}
!42 = distinct !{!42, !43, !"_ZN51_$LT$checksum..Shift$u20$as$u20$checksum..Mixer$GT$3mix17he50deccd051564faE: %self"}
!43 = distinct !{!43, !"_ZN51_$LT$checksum..Shift$u20$as$u20$checksum..Mixer$GT$3mix17he50deccd051564faE"}
!44 = !DILocation(line: 0, scope: !33)
!45 = !DILocation(line: 27, column: 34, scope: !33)
!46 = !DILocalVariable(name: "self", arg: 1, scope: !47, file: !8, line: 18, type: !13)
!47 = distinct !DISubprogram(name: "mix", linkageName: "_ZN51_$LT$checksum..Shift$u20$as$u20$checksum..Mixer$GT$3mix17he50deccd051564faE", scope: !48, file: !8, line: 18, type: !49, scopeLine: 18, flags: DIFlagPrototyped, spFlags: DISPFlagLocalToUnit | DISPFlagDefinition | DISPFlagOptimized, unit: !5, templateParams: !19, retainedNodes: !51)
!48 = !DINamespace(name: "{impl#1}", scope: !9)
!49 = !DISubroutineType(types: !50)
!50 = !{!12, !13, !12, !24}
!51 = !{!46, !52, !53}
!52 = !DILocalVariable(name: "state", arg: 2, scope: !47, file: !8, line: 18, type: !12)
!53 = !DILocalVariable(name: "byte", arg: 3, scope: !47, file: !8, line: 18, type: !24)
!54 = !DILocation(line: 0, scope: !47, inlinedAt: !55)
!55 = distinct !DILocation(line: 27, column: 23, scope: !33)
!56 = !DILocation(line: 19, column: 9, scope: !47, inlinedAt: !55)
!57 = !DILocation(line: 19, column: 24, scope: !47, inlinedAt: !55)
!58 = !DILocation(line: 19, column: 40, scope: !47, inlinedAt: !55)
!59 = !DILocation(line: 19, column: 39, scope: !47, inlinedAt: !55)
!60 = !DILocation(line: 31, column: 2, scope: !7)
!61 = !DILocation(line: 26, column: 23, scope: !33)
!62 = distinct !DISubprogram(name: "fold<checksum::Xor>", linkageName: "_ZN8checksum4fold17h58b4bd42baffd145E", scope: !9, file: !8, line: 24, type: !63, scopeLine: 24, flags: DIFlagPrototyped, spFlags: DISPFlagLocalToUnit | DISPFlagDefinition | DISPFlagOptimized, unit: !5, templateParams: !75, retainedNodes: !67)
!63 = !DISubroutineType(cc: DW_CC_nocall, types: !64)
!64 = !{!12, !65, !20}
!65 = !DIDerivedType(tag: DW_TAG_pointer_type, name: "&checksum::Xor", baseType: !66, size: 64, align: 64, dwarfAddressSpace: 0)
!66 = !DICompositeType(tag: DW_TAG_structure_type, name: "Xor", scope: !9, file: !15, align: 8, flags: DIFlagPublic, elements: !19, identifier: "48fb7222a84a4d272cfb2dc961289a46")
!67 = !{!68, !69, !70, !72, !74}
!68 = !DILocalVariable(name: "mixer", arg: 1, scope: !62, file: !8, line: 24, type: !65)
!69 = !DILocalVariable(name: "bytes", arg: 2, scope: !62, file: !8, line: 24, type: !20)
!70 = !DILocalVariable(name: "state", scope: !71, file: !8, line: 25, type: !12, align: 64)
!71 = distinct !DILexicalBlock(scope: !62, file: !8, line: 25, column: 5)
!72 = !DILocalVariable(name: "first", scope: !73, file: !8, line: 26, type: !34, align: 64)
!73 = distinct !DILexicalBlock(scope: !71, file: !8, line: 26, column: 42)
!74 = !DILocalVariable(name: "rest", scope: !73, file: !8, line: 26, type: !20, align: 64)
!75 = !{!76}
!76 = !DITemplateTypeParameter(name: "M", type: !66)
!77 = !DILocation(line: 0, scope: !62)
!78 = !DILocation(line: 0, scope: !71)
!79 = !DILocation(line: 26, column: 15, scope: !73)
!80 = !DILocation(line: 0, scope: !73)
!81 = !DILocation(line: 26, column: 23, scope: !73)
!82 = !DILocation(line: 27, column: 34, scope: !73)
!83 = !DILocalVariable(name: "self", arg: 1, scope: !84, file: !8, line: 12, type: !65)
!84 = distinct !DISubprogram(name: "mix", linkageName: "_ZN49_$LT$checksum..Xor$u20$as$u20$checksum..Mixer$GT$3mix17h72748ffe0ed44ca9E", scope: !85, file: !8, line: 12, type: !86, scopeLine: 12, flags: DIFlagPrototyped, spFlags: DISPFlagLocalToUnit | DISPFlagDefinition | DISPFlagOptimized, unit: !5, templateParams: !19, retainedNodes: !88)
!85 = !DINamespace(name: "{impl#0}", scope: !9)
!86 = !DISubroutineType(types: !87)
!87 = !{!12, !65, !12, !24}
!88 = !{!83, !89, !90}
!89 = !DILocalVariable(name: "state", arg: 2, scope: !84, file: !8, line: 12, type: !12)
!90 = !DILocalVariable(name: "byte", arg: 3, scope: !84, file: !8, line: 12, type: !24)
!91 = !DILocation(line: 0, scope: !84, inlinedAt: !92)
!92 = distinct !DILocation(line: 27, column: 23, scope: !73)
!93 = !DILocation(line: 13, column: 17, scope: !84, inlinedAt: !92)
!94 = !DILocation(line: 13, column: 9, scope: !84, inlinedAt: !92)
!95 = distinct !{!95, !96}
!96 = !{!"llvm.loop.unroll.disable"}
!97 = !DILocation(line: 31, column: 2, scope: !62)
!98 = distinct !DISubprogram(name: "checksum", linkageName: "_ZN8checksum8checksum17hfc42c1b13569972fE", scope: !9, file: !8, line: 39, type: !99, scopeLine: 39, flags: DIFlagPrototyped, spFlags: DISPFlagDefinition | DISPFlagOptimized, unit: !5, templateParams: !19, retainedNodes: !114)
!99 = !DISubroutineType(types: !100)
!100 = !{!12, !101, !20}
!101 = !DIDerivedType(tag: DW_TAG_pointer_type, name: "&checksum::Method", baseType: !102, size: 64, align: 64, dwarfAddressSpace: 0)
!102 = !DICompositeType(tag: DW_TAG_structure_type, name: "Method", scope: !9, file: !15, size: 192, align: 64, flags: DIFlagPublic, elements: !103, templateParams: !19, identifier: "a893750c5ba1a0c2d3806d4ed4aba0ed")
!103 = !{!104}
!104 = !DICompositeType(tag: DW_TAG_variant_part, scope: !102, file: !15, size: 192, align: 64, elements: !105, templateParams: !19, identifier: "a326ffd27c0320ab7d9a7c93f56427c9", discriminator: !113)
!105 = !{!106, !108}
!106 = !DIDerivedType(tag: DW_TAG_member, name: "Plain", scope: !104, file: !15, baseType: !107, size: 192, align: 64, extraData: i64 0)
!107 = !DICompositeType(tag: DW_TAG_structure_type, name: "Plain", scope: !102, file: !15, size: 192, align: 64, flags: DIFlagPublic, elements: !19, identifier: "627b51fe17683911dd7cd38adecbb129")
!108 = !DIDerivedType(tag: DW_TAG_member, name: "Keyed", scope: !104, file: !15, baseType: !109, size: 192, align: 64, extraData: i64 1)
!109 = !DICompositeType(tag: DW_TAG_structure_type, name: "Keyed", scope: !102, file: !15, size: 192, align: 64, flags: DIFlagPublic, elements: !110, templateParams: !19, identifier: "a463e6b2e3755b4e64da91a87adbe56")
!110 = !{!111, !112}
!111 = !DIDerivedType(tag: DW_TAG_member, name: "__0", scope: !109, file: !15, baseType: !12, size: 64, align: 64, offset: 64, flags: DIFlagPublic)
!112 = !DIDerivedType(tag: DW_TAG_member, name: "__1", scope: !109, file: !15, baseType: !12, size: 64, align: 64, offset: 128, flags: DIFlagPublic)
!113 = !DIDerivedType(tag: DW_TAG_member, scope: !102, file: !15, baseType: !12, size: 64, align: 64, flags: DIFlagArtificial)
!114 = !{!115, !116, !117, !119}
!115 = !DILocalVariable(name: "method", arg: 1, scope: !98, file: !8, line: 39, type: !101)
!116 = !DILocalVariable(name: "bytes", arg: 2, scope: !98, file: !8, line: 39, type: !20)
!117 = !DILocalVariable(name: "mask", scope: !118, file: !8, line: 42, type: !12, align: 64)
!118 = distinct !DILexicalBlock(scope: !98, file: !8, line: 42, column: 9)
!119 = !DILocalVariable(name: "key", scope: !118, file: !8, line: 42, type: !12, align: 64)
!120 = !DILocation(line: 0, scope: !98)
!121 = !DILocation(line: 40, column: 11, scope: !98)
!122 = !{i64 0, i64 2}
!123 = !DILocation(line: 40, column: 5, scope: !98)
!124 = !DILocation(line: 42, column: 23, scope: !98)
!125 = !DILocation(line: 0, scope: !118)
!126 = !DILocation(line: 42, column: 29, scope: !98)
!127 = !DILocation(line: 42, column: 43, scope: !118)
!128 = !DILocation(line: 42, column: 37, scope: !118)
!129 = !DILocation(line: 42, column: 66, scope: !98)
!130 = !DILocation(line: 41, column: 26, scope: !98)
!131 = !DILocation(line: 44, column: 2, scope: !98)
