; ModuleID = 'llvm-fixtures/sources/accounts.cpp'
source_filename = "llvm-fixtures/sources/accounts.cpp"
target datalayout = "e-m:e-p270:32:32-p271:32:32-p272:64:64-i64:64-i128:128-f80:128-n8:16:32:64-S128"
target triple = "x86_64-unknown-linux-gnu"

%struct.Lock = type { i8 }

$_ZN4bank6settleIlEET_PKS1_iS1_ = comdat any

$_ZN4bank6settleIdEET_PKS1_iS1_ = comdat any

$_ZTS9Overdrawn = comdat any

$_ZTI9Overdrawn = comdat any

@_ZTVN10__cxxabiv117__class_type_infoE = external global [0 x ptr]
@_ZTS9Overdrawn = linkonce_odr dso_local constant [11 x i8] c"9Overdrawn\00", comdat, align 1
@_ZTI9Overdrawn = linkonce_odr dso_local constant { ptr, ptr } { ptr getelementptr inbounds (ptr, ptr @_ZTVN10__cxxabiv117__class_type_infoE, i64 2), ptr @_ZTS9Overdrawn }, comdat, align 8

; Function Attrs: mustprogress uwtable
define weak_odr dso_local noundef i64 @_ZN4bank6settleIlEET_PKS1_iS1_(ptr noundef %0, i32 noundef %1, i64 noundef %2) local_unnamed_addr #0 comdat personality ptr @__gxx_personality_v0 {
  %4 = icmp sgt i32 %1, 0
  br i1 %4, label %5, label %7

5:                                                ; preds = %3
  %6 = zext nneg i32 %1 to i64
  br label %9

7:                                                ; preds = %26, %3
  %8 = phi i64 [ %2, %3 ], [ %27, %26 ]
  ret i64 %8

9:                                                ; preds = %5, %26
  %10 = phi i64 [ 0, %5 ], [ %28, %26 ]
  %11 = phi i64 [ %2, %5 ], [ %27, %26 ]
  %12 = getelementptr inbounds i64, ptr %0, i64 %10
  %13 = load i64, ptr %12, align 8, !tbaa !5
  %14 = invoke noundef i64 @_ZN4bank8withdrawEll(i64 noundef %11, i64 noundef %13)
          to label %26 unwind label %15

15:                                               ; preds = %9
  %16 = landingpad { ptr, i32 }
          cleanup
          catch ptr @_ZTI9Overdrawn
  %17 = extractvalue { ptr, i32 } %16, 1
  %18 = tail call i32 @llvm.eh.typeid.for.p0(ptr nonnull @_ZTI9Overdrawn) #5
  %19 = icmp eq i32 %17, %18
  br i1 %19, label %20, label %30

20:                                               ; preds = %15
  %21 = extractvalue { ptr, i32 } %16, 0
  %22 = tail call ptr @__cxa_begin_catch(ptr %21) #5
  %23 = load i64, ptr %22, align 8, !tbaa !9
  %24 = sdiv i64 %23, -100
  %25 = add i64 %24, %11
  tail call void @__cxa_end_catch()
  br label %26

26:                                               ; preds = %9, %20
  %27 = phi i64 [ %25, %20 ], [ %14, %9 ]
  %28 = add nuw nsw i64 %10, 1
  %29 = icmp eq i64 %28, %6
  br i1 %29, label %7, label %9, !llvm.loop !11

30:                                               ; preds = %15
  resume { ptr, i32 } %16
}

; Function Attrs: mustprogress nocallback nofree nosync nounwind willreturn memory(argmem: readwrite)
declare void @llvm.lifetime.start.p0(i64 immarg, ptr nocapture) #1

; Function Attrs: mustprogress uwtable
define dso_local noundef i64 @_ZN4bank8withdrawEll(i64 noundef %0, i64 noundef %1) local_unnamed_addr #0 personality ptr @__gxx_personality_v0 {
  %3 = alloca %struct.Lock, align 1
  call void @llvm.lifetime.start.p0(i64 1, ptr nonnull %3) #5
  call void @_ZN4LockC1Ev(ptr noundef nonnull align 1 dereferenceable(1) %3)
  %4 = invoke noundef i64 @_Z3feel(i64 noundef %1)
          to label %5 unwind label %11

5:                                                ; preds = %2
  %6 = add nsw i64 %4, %1
  %7 = icmp sgt i64 %6, %0
  br i1 %7, label %8, label %13

8:                                                ; preds = %5
  %9 = call ptr @__cxa_allocate_exception(i64 8) #5
  %10 = sub nsw i64 %6, %0
  store i64 %10, ptr %9, align 16, !tbaa !9
  invoke void @__cxa_throw(ptr nonnull %9, ptr nonnull @_ZTI9Overdrawn, ptr null) #6
          to label %15 unwind label %11

11:                                               ; preds = %8, %2
  %12 = landingpad { ptr, i32 }
          cleanup
  call void @_ZN4LockD1Ev(ptr noundef nonnull align 1 dereferenceable(1) %3) #5
  call void @llvm.lifetime.end.p0(i64 1, ptr nonnull %3) #5
  resume { ptr, i32 } %12

13:                                               ; preds = %5
  %14 = sub nsw i64 %0, %6
  call void @_ZN4LockD1Ev(ptr noundef nonnull align 1 dereferenceable(1) %3) #5
  call void @llvm.lifetime.end.p0(i64 1, ptr nonnull %3) #5
  ret i64 %14

15:                                               ; preds = %8
  unreachable
}

declare i32 @__gxx_personality_v0(...)

; Function Attrs: nofree nosync nounwind memory(none)
declare i32 @llvm.eh.typeid.for.p0(ptr) #2

declare ptr @__cxa_begin_catch(ptr) local_unnamed_addr

declare void @__cxa_end_catch() local_unnamed_addr

; Function Attrs: mustprogress nocallback nofree nosync nounwind willreturn memory(argmem: readwrite)
declare void @llvm.lifetime.end.p0(i64 immarg, ptr nocapture) #1

; Function Attrs: mustprogress uwtable
define weak_odr dso_local noundef double @_ZN4bank6settleIdEET_PKS1_iS1_(ptr noundef %0, i32 noundef %1, double noundef %2) local_unnamed_addr #0 comdat personality ptr @__gxx_personality_v0 {
  %4 = icmp sgt i32 %1, 0
  br i1 %4, label %5, label %7

5:                                                ; preds = %3
  %6 = zext nneg i32 %1 to i64
  br label %9

7:                                                ; preds = %31, %3
  %8 = phi double [ %2, %3 ], [ %32, %31 ]
  ret double %8

9:                                                ; preds = %5, %31
  %10 = phi i64 [ 0, %5 ], [ %33, %31 ]
  %11 = phi double [ %2, %5 ], [ %32, %31 ]
  %12 = getelementptr inbounds double, ptr %0, i64 %10
  %13 = load double, ptr %12, align 8, !tbaa !13
  %14 = invoke noundef i64 @_Z3feel(i64 noundef 1)
          to label %15 unwind label %19

15:                                               ; preds = %9
  %16 = fsub double %11, %13
  %17 = sitofp i64 %14 to double
  %18 = fsub double %16, %17
  br label %31

19:                                               ; preds = %9
  %20 = landingpad { ptr, i32 }
          cleanup
          catch ptr @_ZTI9Overdrawn
  %21 = extractvalue { ptr, i32 } %20, 1
  %22 = tail call i32 @llvm.eh.typeid.for.p0(ptr nonnull @_ZTI9Overdrawn) #5
  %23 = icmp eq i32 %21, %22
  br i1 %23, label %24, label %35

24:                                               ; preds = %19
  %25 = extractvalue { ptr, i32 } %20, 0
  %26 = tail call ptr @__cxa_begin_catch(ptr %25) #5
  %27 = load i64, ptr %26, align 8, !tbaa !9
  %28 = sdiv i64 %27, 100
  %29 = sitofp i64 %28 to double
  %30 = fsub double %11, %29
  tail call void @__cxa_end_catch()
  br label %31

31:                                               ; preds = %15, %24
  %32 = phi double [ %30, %24 ], [ %18, %15 ]
  %33 = add nuw nsw i64 %10, 1
  %34 = icmp eq i64 %33, %6
  br i1 %34, label %7, label %9, !llvm.loop !15

35:                                               ; preds = %19
  resume { ptr, i32 } %20
}

; Function Attrs: mustprogress uwtable
define dso_local noundef double @_ZN4bank8withdrawEdd(double noundef %0, double noundef %1) local_unnamed_addr #0 {
  %3 = fsub double %0, %1
  %4 = tail call noundef i64 @_Z3feel(i64 noundef 1)
  %5 = sitofp i64 %4 to double
  %6 = fsub double %3, %5
  ret double %6
}

declare void @_ZN4LockC1Ev(ptr noundef nonnull align 1 dereferenceable(1)) unnamed_addr #3

declare noundef i64 @_Z3feel(i64 noundef) local_unnamed_addr #3

declare ptr @__cxa_allocate_exception(i64) local_unnamed_addr

declare void @__cxa_throw(ptr, ptr, ptr) local_unnamed_addr

; Function Attrs: nounwind
declare void @_ZN4LockD1Ev(ptr noundef nonnull align 1 dereferenceable(1)) unnamed_addr #4

attributes #0 = { mustprogress uwtable "min-legal-vector-width"="0" "no-trapping-math"="true" "stack-protector-buffer-size"="8" "target-cpu"="x86-64" "target-features"="+cmov,+cx8,+fxsr,+mmx,+sse,+sse2,+x87" "tune-cpu"="generic" }
attributes #1 = { mustprogress nocallback nofree nosync nounwind willreturn memory(argmem: readwrite) }
attributes #2 = { nofree nosync nounwind memory(none) }
attributes #3 = { "no-trapping-math"="true" "stack-protector-buffer-size"="8" "target-cpu"="x86-64" "target-features"="+cmov,+cx8,+fxsr,+mmx,+sse,+sse2,+x87" "tune-cpu"="generic" }
attributes #4 = { nounwind "no-trapping-math"="true" "stack-protector-buffer-size"="8" "target-cpu"="x86-64" "target-features"="+cmov,+cx8,+fxsr,+mmx,+sse,+sse2,+x87" "tune-cpu"="generic" }
attributes #5 = { nounwind }
attributes #6 = { noreturn }

!llvm.module.flags = !{!0, !1, !2, !3}
!llvm.ident = !{!4}

!0 = !{i32 1, !"wchar_size", i32 4}
!1 = !{i32 8, !"PIC Level", i32 2}
!2 = !{i32 7, !"PIE Level", i32 2}
!3 = !{i32 7, !"uwtable", i32 2}
!4 = !{!"Debian clang version 19.1.7 (3~deb12u1)"}
!5 = !{!6, !6, i64 0}
!6 = !{!"long", !7, i64 0}
!7 = !{!"omnipotent char", !8, i64 0}
!8 = !{!"Simple C++ TBAA"}
!9 = !{!10, !6, i64 0}
!10 = !{!"_ZTS9Overdrawn", !6, i64 0}
!11 = distinct !{!11, !12}
!12 = !{!"llvm.loop.mustprogress"}
!13 = !{!14, !14, i64 0}
!14 = !{!"double", !7, i64 0}
!15 = distinct !{!15, !12}
